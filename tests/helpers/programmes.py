"""Random 0/1 programmes, and the files that real solvers and modelling tools write of them."""

from decimal import Decimal
from itertools import product
from random import Random


class Programme:
    """Each row is its terms, its least and its most. One limit may be None."""

    def __init__(self, seed):
        rng = Random(seed)
        self.maximises, self.columns = seed % 2 == 0, range(rng.randint(5, 8))
        self.costs = [Decimal(rng.randint(-3000, 9000) or 1) / 100 for _ in self.columns]
        self.constant = Decimal(rng.randint(-900, 900)) / 10 if seed % 4 < 3 else 0
        feasible, self.rows = [rng.randint(0, 1) for _ in self.columns], []
        for below, above in ((None, 1), (1, None), (0, 0), (1, 2), (2, 1)):
            terms = {c: Decimal(rng.randint(1, 30)) / 10 for c in rng.sample(self.columns, 3)}
            level = sum(entry * feasible[column] for column, entry in terms.items())
            least = None if below is None else level - below * Decimal("0.7")
            self.rows.append((terms, least, None if above is None else level + above))

    def optimum(self):
        totals = [
            sum(cost * level for cost, level in zip(self.costs, levels, strict=True))
            for levels in product((0, 1), repeat=len(self.columns))
            if all(self._holds(row, levels) for row in self.rows)
        ]
        return (max if self.maximises else min)(totals) + self.constant

    def _holds(self, row, levels):
        terms, least, most = row
        level = sum(entry * levels[column] for column, entry in terms.items())
        return (least is None or least <= level) and (most is None or level <= most)

    def float_rows(self, infinity=float("inf")):
        for terms, least, most in self.rows:
            low = -infinity if least is None else float(least)
            high = infinity if most is None else float(most)
            yield {column: float(entry) for column, entry in terms.items()}, low, high

    def objective(self, variables):
        terms = (float(cost) * variables[column] for column, cost in enumerate(self.costs))
        return sum(terms) + float(self.constant)


def by_highs(programme, path):
    import highspy

    (model := highspy.Highs()).silent()
    wins = [model.addBinary(name=f"win{column}") for column in programme.columns]
    for terms, least, most in programme.float_rows():
        model.addRow(least, most, len(terms), list(terms), list(terms.values()))
    sense = highspy.ObjSense.kMaximize if programme.maximises else highspy.ObjSense.kMinimize
    model.setObjective(programme.objective(wins), sense)
    model.writeModel(str(path))


def by_pyomo(programme, path):
    import pyomo.environ as pyomo

    model, rows = pyomo.ConcreteModel(), list(programme.float_rows())
    model.win = pyomo.Var(programme.columns, domain=pyomo.Binary)
    sense = pyomo.maximize if programme.maximises else pyomo.minimize
    model.total = pyomo.Objective(expr=programme.objective(model.win), sense=sense)
    model.lot = pyomo.ConstraintList()
    for terms, least, most in rows:
        model.lot.add((least, sum(entry * model.win[c] for c, entry in terms.items()), most))
    model.write(str(path), io_options={"symbolic_solver_labels": True})


def by_glpk(programme, path):
    import swiglpk as glpk

    glpk.glp_term_out(glpk.GLP_OFF)
    model = glpk.glp_create_prob()
    glpk.glp_set_obj_dir(model, glpk.GLP_MAX if programme.maximises else glpk.GLP_MIN)
    glpk.glp_add_cols(model, len(programme.costs))
    for place, cost in enumerate([programme.constant, *programme.costs]):
        glpk.glp_set_obj_coef(model, place, float(cost))
    for column in programme.columns:
        glpk.glp_set_col_kind(model, column + 1, glpk.GLP_BV)
    for terms, least, most in programme.float_rows(1e9):
        row = glpk.glp_add_rows(model, 1)
        kind = glpk.GLP_UP if least == -1e9 else glpk.GLP_LO if most == 1e9 else glpk.GLP_DB
        glpk.glp_set_row_bnds(model, row, glpk.GLP_FX if least == most else kind, least, most)
        places, entries = glpk.intArray(len(terms) + 1), glpk.doubleArray(len(terms) + 1)
        for at, (column, entry) in enumerate(terms.items(), 1):
            places[at], entries[at] = column + 1, entry
        glpk.glp_set_mat_row(model, row, len(terms), places, entries)
    if path.suffix == ".lp":
        glpk.glp_write_lp(model, None, str(path))
    else:
        glpk.glp_write_mps(model, glpk.GLP_MPS_FILE, None, str(path))
    glpk.glp_delete_prob(model)


def by_gurobi(programme, path):
    import gurobipy as gurobi

    with gurobi.Env(params={"OutputFlag": 0}) as env, gurobi.Model(env=env) as model:
        wins = model.addVars(programme.columns, vtype="B", name="win")
        sense = gurobi.GRB.MAXIMIZE if programme.maximises else gurobi.GRB.MINIMIZE
        model.setObjective(programme.objective(wins), sense)
        for at, (terms, least, most) in enumerate(programme.float_rows(1e9)):
            level, name = sum(entry * wins[c] for c, entry in terms.items()), f"lot[{at},a-b]"
            if least == -1e9 or most == 1e9 or least == most:
                row = level == most if least == most else level <= most
                model.addConstr(level >= least if most == 1e9 else row, name)
            else:
                model.addRange(level, least, most, name)
        model.write(str(path))


def by_cplex(programme, path):
    import cplex

    with cplex.Cplex() as model:
        model.set_results_stream(None)
        model.set_warning_stream(None)
        model.variables.add(list(map(float, programme.costs)), types="B" * len(programme.costs))
        model.objective.set_sense(-1 if programme.maximises else 1)
        model.objective.set_offset(float(programme.constant))
        for terms, least, most in programme.rows:
            sense = "L" if least is None else "G" if most is None else "E" if least == most else "R"
            model.linear_constraints.add(
                lin_expr=[[list(terms), list(map(float, terms.values()))]],
                senses=sense,
                rhs=[float(most if least is None else least)],
                range_values=[float(most - least) if sense == "R" else 0.0],
            )
        model.write(str(path))


def by_scip(programme, path):
    import pyscipopt as scip

    (model := scip.Model()).hideOutput()
    wins = [model.addVar(f"win{column}", vtype="B") for column in programme.columns]
    model.setObjective(programme.objective(wins), "maximize" if programme.maximises else "minimize")
    for terms, least, most in programme.float_rows(1e20):
        level = scip.quicksum(entry * wins[column] for column, entry in terms.items())
        model.addCons(scip.ExprCons(level, lhs=least, rhs=most))
    model.writeProblem(str(path), verbose=False)
