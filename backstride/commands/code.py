"""`backstride code`: the mechanism's poses as C."""

from argparse import Namespace

from backstride.commands.opening import open_mechanism
from backstride.commands.options import Command, Commands
from backstride.commands.printing import report


def add(commands: Commands, summary: str) -> None:
    command = Command(commands, "code", run, summary)
    command.outputs("a .c file; by default it is printed")
    command.value("--name", str, "NAME", "the function is NAME_pose; by default NAME is that of each output")
    command.assembly()


def run(args: Namespace) -> None:
    from backstride.coding import written_code
    from inverse.poses.legs import legs_of
    from loops.errors import listed
    from loops.model.stated import driver_name, point_names

    mechanism = open_mechanism(args)
    sources = written_code(mechanism, args.outputs, args.name)
    source, functions = sources[0], [each.function for each in sources]
    inputs, points = [driver_name(driver) for driver in mechanism.drivers], point_names(mechanism)
    document: dict[str, object] = {
        "function": source.function,
        "functions": functions,
        "inputs": inputs,
        "points": points,
        "units": mechanism.units,
    }
    gives = f"(inputs, points) gives {len(points)} points, in {mechanism.units}."
    lines = [function + gives for function in dict.fromkeys(functions)]
    if mechanism.walker:
        legs = legs_of(mechanism.walker)
        document |= {"leg_function": source.leg_function, "legs": [leg._asdict() for leg in legs]}
        calls = listed(dict.fromkeys(f"{each.leg_function}(leg, inputs, points)" for each in sources), "or")
        lines.append(f"That is the stated leg. {calls} gives each of {len(legs)}.")
    if args.outputs:
        report(args, document, lines)
    else:
        report(args, document | {"text": source.text}, [source.text.rstrip()])
