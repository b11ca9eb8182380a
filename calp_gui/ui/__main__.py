from calp_gui.ui.app import main

main()
