"""Starting a Python process, so that work which cannot be interrupted can still be ended."""

import sys


def python_command(module: str, function: str, *arguments: object) -> list[str]:
    """Return a command that calls a function with these arguments as text, on our import path."""
    end = 1 + len(arguments)
    code = f"import sys; sys.path[:] = sys.argv[{end}:]; "
    code += f"from {module} import {function}; {function}(*sys.argv[1:{end}])"
    return [sys.executable, "-c", code, *map(str, [*arguments, *sys.path])]
