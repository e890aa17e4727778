"""Checks the types of the `spline` macro's arguments. The analyzer judges their mathematics."""

_LETTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"

def _is_identifier(name):
    if type(name) != "string" or not name or name[0] not in _LETTERS:
        return False
    return all([character in _LETTERS or character in "0123456789" for character in name.elems()])

def _is_list(value):
    return type(value) in ["list", "tuple"]

def _is_vectors(value):
    return _is_list(value) and all([
        _is_list(vector) and all([type(entry) == "int" for entry in vector])
        for vector in value
    ])

def _is_lattice(value):
    return type(value) == "string" or _is_vectors(value)

def _is_integer(value):
    return type(value) == "int"

def _is_count(value):
    return _is_integer(value) and 0 < value and value < 1 << 31

def _is_label(value):
    return type(value) in ["string", "Label"] and value != ""

def _is_labels(value):
    return _is_label(value) or _is_list(value) and len(value) in [1, 2, 3, 4] and all([_is_label(item) for item in value])

def _is_string(value):
    return type(value) == "string"

def _is_classes(value):
    return value in ["table", "predication"]

def _is_loads(value):
    return value in ["gathers", "scalar", "rows"]

_VECTORS = "a list of vectors of integers, such as [[1, 0], [0, 1]]"

_EXPECTED = {
    "classes": (_is_classes, '"table" or "predication"'),
    "directions": (_is_vectors, _VECTORS),
    "group": (_is_count, "a positive integer"),
    "lanes": (_is_count, "a positive integer"),
    "lattice": (_is_lattice, "a lattice's name or " + _VECTORS),
    "loads": (_is_loads, '"gathers", "scalar" or "rows"'),
    "metric": (_is_vectors, "a matrix of integers, such as [[2, 1], [1, 2]]"),
    "moms": (_is_string, 'a number in a string, such as "1/42"'),
    "pieces": (_is_label, "the label of a piece file"),
    "sublattice": (_is_vectors, _VECTORS),
    "tensor": (_is_labels, "the label of a piece file, or a list of one for each axis"),
    "voronoi": (_is_integer, "an integer"),
    "voronoi_lattice": (_is_lattice, "a lattice's name or " + _VECTORS),
}

# What every target of a spline can take.
_COMMON = ["compatible_with", "deprecation", "exec_compatible_with", "exec_properties", "features", "tags", "target_compatible_with", "testonly", "visibility"]

def argument_error(name, arguments):
    """Finds the first fault in a call of `spline`.

    Args:
      name: The spline's name.
      arguments: The other arguments that were given, by name.

    Returns:
      The fault as a message, or None.
    """
    if not _is_identifier(name):
        return "the name must be a C identifier (letters, digits and _), since it starts the name of every function"
    for key, value in arguments.items():
        if key in _EXPECTED:
            is_valid, expected = _EXPECTED[key]
            if type(value) == "select":
                return "`%s` cannot be a select(); declare a spline for each case" % key
            if not is_valid(value):
                return "`%s` must be %s, not %r" % (key, expected, value)
        elif key not in _COMMON:
            return "there is no attribute `%s`; a spline has %s" % (key, ", ".join(_EXPECTED.keys()))
    if "lattice" not in arguments:
        return "`lattice` is missing"
    return None
