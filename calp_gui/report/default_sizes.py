"""An answer on real links for values whose size nobody has given."""

from calp_gui.model.instance import Instance, Ref
from calp_gui.model.units import bytes_in


def unsized(instance: Instance) -> list[Ref]:
    """The functions of size 1, if the links have real units and no other function has a size above 0."""
    unit = instance.unit("size")
    # Bits come with the links' speeds. Who counts in MB or GB chose that for the values, and may mean 1.
    if not (instance.links and (size := bytes_in(unit)) and (size <= 1 or "bit" in unit)):
        return []
    sized = [function for function in instance.functions if function.size]
    return [Ref("function", f.id) for f in sized] if all(f.size == 1 for f in sized) else []


def unsized_text(instance: Instance) -> str:
    """Empty unless there are such functions."""
    unit = "byte" if instance.unit("size") == "B" else instance.unit("size")
    return f"Every size is still 1, so this counts values of one {unit}." if unsized(instance) else ""
