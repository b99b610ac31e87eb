"""`subgraphdsl audit`: from files to a list of pairs to verify."""

import sys
from argparse import Namespace

from subgraphdsl.auditing import plan_audit
from subgraphdsl.cli.cluster import executor_at
from subgraphdsl.cli.fit import read_replicates
from subgraphdsl.cli.inputs import check_formula, options
from subgraphdsl.io.audits import check_new_file


def run(flags: Namespace) -> None:
    check_formula(flags)
    check_new_file(flags.output)
    networks = read_replicates(flags)
    with executor_at(flags.executor) as executor:
        chosen = options(flags, plan_audit, executor=executor, directed=None)
        plan = plan_audit(flags.formula, networks, flags.pairs, **chosen)
        report = getattr(plan.summary(), f"as_{flags.format}")()
    plan.save(flags.output)
    if sys.stdout is not None:
        print(report.rstrip("\n"))
