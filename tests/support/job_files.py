"""Job files for `balance`."""

import json


def job_text(initial, *trials, head=""):
    text = f"{head}\n[[run]]\nreadings = {json.dumps(initial)}\n"
    for weights, readings in trials:
        text += f"[[run]]\nweights = {{ {weights} }}\nreadings = {json.dumps(readings)}\n"
    return text


def influence_text(initial, columns, head=""):
    planes = "".join(f"p{index} = {json.dumps(column.split())}\n" for index, column in enumerate(columns))
    return job_text(initial.split(), head=f"{head}\n[influence]\n{planes}")
