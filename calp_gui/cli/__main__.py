from calp_gui.cli.main import run

run()
