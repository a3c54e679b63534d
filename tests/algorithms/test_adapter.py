"""The adapter to HiGHS gives what gurobipy gives for each of its calls, and refuses the rest."""

import random
import re

import numpy as np
import pytest

from semiopp.algorithms import gurobipy_on_highs
from semiopp.output.tagged_cells import definitions
from semiopp.teaching import tiny_instance
from tests.licence import needs_gurobi

NOTEBOOK = definitions("03_optimum.ipynb")
BEST = "; m.optimize(); r = m.ObjVal"
ERROR = "an error"
NEW = "m = gp.Model('mine', env=env); "

# Each program starts from the model `m` of notebook 03's town, and sets `r` to the value beside it.
PROGRAMS = {
    "y['w2', 1].UB = 0" + BEST: 360,
    "[setattr(y[i, k], 'ub', 0) for i, k in y if k > 0]" + BEST: 290,
    "[setattr(z[key], 'LB', 1) for key in z if key[2] == 'g']" + BEST: 300,
    "x['w3'].Obj = 1000" + BEST: 1400,
    "[setattr(v, 'VType', 'C') for d in (x, y, z) for v in d.values()]" + BEST: 480,
    "m.ModelSense = gp.GRB.MINIMIZE" + BEST: 0,
    "m.ObjCon = 5" + BEST: 435,
    "c = m.addConstr(x.sum() <= 1)" + BEST: 260,
    "c = m.addConstr(sum(x.values()) <= 1); m.update(); c.RHS = 2" + BEST: 430,
    "c = m.addConstr(1 >= x.sum()); m.update(); c.Sense = '>'" + BEST: 430,
    "m.addConstr(z.sum('*', '*', 'g') == 1)" + BEST: 300,
    "m.addConstr(y.sum(['w1', 'w2'], 1) + y.sum('w3', '*') <= 0)" + BEST: 250,
    "m.addConstr(x.prod({'w2': 3, 'other': 1}) / 2 - 1 <= -x['w1'] * np.float64(0))" + BEST: 360,
    "m.addConstr(np.float64(2) * x['w1'] + x['w1'] <= np.int64(2) - x['w1'])" + BEST: 400,
    "e = gp.LinExpr(); f = e; f += x['w1']; f -= 1; m.addConstr(e <= -1)" + BEST: 400,
    "m.update(); m.remove(m.getConstrByName('budget'))" + BEST: 570,
    "c = m.addConstrs(x[i] == 0 for i in x); m.update(); m.remove(c)" + BEST: 430,
    "m.setObjective(x.sum() + 7, gp.GRB.MINIMIZE)" + BEST: 7,
    "m.setObjective(x['w1'])" + BEST: 1,
    "v = m.addVar(0, 5.5, 2, gp.GRB.INTEGER)" + BEST: 440,
    "v = m.addVar(lb=-gp.GRB.INFINITY, obj=-1); m.addConstr(v >= -3)" + BEST: 433,
    "v = m.addVars(3, vtype=gp.GRB.BINARY, obj=[1, 2, 4])" + BEST: 437,
    "v = m.addVars(['a', 'b'], ub={'a': 1, 'b': 9}, obj=1)" + BEST: 440,
    "v = m.addVar(ub=9, obj=1); v.VType = gp.GRB.BINARY" + BEST: 431,
    "m.addVar(lb=2, ub=1)" + BEST: ERROR,
    "m.addConstr(x.sum() >= 3)" + BEST: ERROR,
    "m.addConstr(x.sum() >= 3); m.optimize(); r = x['w1'].X": ERROR,
    "m.addConstr(x.sum() >= 3); m.optimize(); r = m.Status, m.SolCount": (3, 0),
    "m.addConstr(gp.quicksum([]) >= 1); m.optimize(); r = m.Status": 3,
    "m.addVar(obj=1); m.optimize(); r = m.Status in (gp.GRB.UNBOUNDED, gp.GRB.INF_OR_UNBD)": True,
    "r = m.Status; m.optimize(); r = r, m.status, m.SolCount > 0": (1, 2, True),
    "m.optimize(); r = m.objVal, m.ObjBound, m.MIPGap, x['w1'].x": (430, 430, 0, 1),
    "m.optimize(); r = (2 * x.sum() + 1).getValue()": 5,
    "r = x['w1'].X": ERROR,
    "m.optimize(); x['w1'].UB = 0; r = x['w1'].X, x['w1'].UB": (1, 1),
    "m.optimize(); x['w1'].UB = 0; m.update(); r = x['w1'].X": ERROR,
    "m.optimize(); x['w1'].X = 0": ERROR,
    "m.addConstr(1 <= x.sum() <= 1)": ERROR,
    "m.addConstr(x['w1'] != 1)": ERROR,
    "m.addVars(['a', 'a'])": ERROR,
    NEW + "m.addConstr(x['w1'] <= 1); m.update()": ERROR,
    "m.setParam('TimeLimit', 0); m.optimize(); r = m.Status, m.Params.timelimit": (9, 0),
    "m.Params.MIPGap = m.Params.Seed = 0; m.params.Threads = 1; m.Params.NodeLimit = 9" + BEST: 430,
    "r = m.Params.MIPGap, m.Params.MIPGapAbs, m.Params.OutputFlag": (1e-4, 1e-10, 0),
    "m.update(); r = m.NumVars, m.NumConstrs, len(m.getVars()), len(m.getConstrs())": (22, 32) * 2,
    "m.update(); r = m.getVarByName('y[w1,0]').UB, m.getVarByName('none')": (1, None),
    "r = len(z.select('w2', 1, '*')), len(x.select())": (4, 3),
    NEW + "v = m.addVar(); r = m.NumVars; m.update(); r = r, v.VarName": (0, "C0"),
    NEW + "v = m.addVar(vtype='B'); m.update(); r = v.LB, v.UB, v.Obj, v.VType": (0, 1, 0, "B"),
    NEW + "m.optimize(); r = m.ModelName, m.Status, m.ObjVal": ("mine", 2, 0),
    NEW + "v = m.addVar(1, 2, 3); m.optimize(); r = m.ObjVal, m.ObjBound": (3, 3),
    NEW + "v = m.addVar(1, 2, 3); m.optimize(); r = m.MIPGap": ERROR,
    NEW
    + "v = m.addVars(1, [('a', 2)], name='v'); m.update(); r = v[0, 'a', 2].VarName": "v[0,a,2]",
    "c = m.addConstrs((y.sum(i, '*') + 1 <= sum(x[i] for _ in [1]) + k for i, k in y), 'c');"
    "m.update(); r = c['w2', 1].ConstrName, c['w2', 0].RHS": ("c[w2,1]", -1),
    "m.update(); f = m.Fingerprint; m.optimize(); r = m.Fingerprint == f": True,
    "m.update(); f = m.Fingerprint; x['w1'].UB = 0; m.update(); r = m.Fingerprint == f": False,
    "e = x.sum(); f = e; f *= 2; m.addConstr(e <= 2)" + BEST: 260,
    "e = x.sum(); c = e <= 2; e += x['w2']; m.addConstr(c)" + BEST: 360,
    "m.addConstr(sum([]) <= 0)" + BEST: 430,
    "m.addConstr(sum([]) >= 1)" + BEST: ERROR,
    "m._mine = 4; r = m._mine": 4,
}


def result_of(program, library):
    NOTEBOOK.gp, NOTEBOOK.env = library, library.Env(params={"OutputFlag": 0})
    names = dict(zip("mxyz", NOTEBOOK.formulate(tiny_instance()), strict=True))
    exec(program, names := names | {"gp": library, "env": NOTEBOOK.env, "np": np})
    return names.get("r")


@pytest.fixture(params=["highs", pytest.param("gurobi", marks=needs_gurobi)])
def library(request):
    return gurobipy_on_highs if request.param == "highs" else pytest.importorskip("gurobipy")


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_program_gives_the_same_on_both(program, library):
    if PROGRAMS[program] == ERROR:
        with pytest.raises((AttributeError, KeyError, library.GurobiError)):
            result_of(program, library)
    else:
        assert result_of(program, library) == pytest.approx(PROGRAMS[program])


@needs_gurobi
def test_the_constants_are_gurobi_s():
    ours = {k: v for k, v in vars(type(gurobipy_on_highs.GRB)).items() if k.isupper()}
    theirs = pytest.importorskip("gurobipy").GRB
    assert len(ours) > 10 and ours == {name: getattr(theirs, name) for name in ours}


@pytest.mark.parametrize(
    "program",
    [
        "x['w1'].Start = 1",
        "x['w1'].RC",
        "m.relax()",
        "m.write('model.lp')",
        "m.Params.Presolve = 0",
        "m.setParam('Cuts', 0)",
        "m.remove(x['w1'])",
        "m.addConstr(x['w1'] * x['w2'] <= 0)",
        "x.sum({'w1', 'w2'})",
        "y.sum(('w1', 'w2'), '*')",
        "x.prod([1, 1, 1])",
        "m.addConstr(1e-10 * x['w1'] <= 0); m.optimize()",
        "m.addVar(vtype='S'); m.optimize()",
        "x.sum().size()",
        "gp.GRB.SEMICONT",
        "gp.multidict",
    ],
)
def test_anything_else_is_refused_by_name(program):
    with pytest.raises((AttributeError, gurobipy_on_highs.GurobiError), match="HiGHS lacks"):
        result_of(program, gurobipy_on_highs)


@needs_gurobi
def test_gurobipys_own_sum_is_refused_as_that():
    with pytest.raises(gurobipy_on_highs.GurobiError, match="use Python's sum"):
        result_of("import gurobipy; gurobipy.quicksum(x.values())", gurobipy_on_highs)


# A random program joins a few statements. Each @word@ is replaced by one of the kinds of that name.
KINDS = {
    "number": "0|1|2|-1|2.5|True|np.int64(2)|np.float32(1.5)|gp.GRB.INFINITY|float('inf')|None|'1'",
    "small": "0|1|2|3|-1|0.5|np.float64(2)|np.int8(1)|True|np.array(2.0)",
    "worker": "'w1'|'w2'|'*'|['w1','w3']|['w2','w2']|['*']|[]|('w1','w2')|{'w2'}|'w9'",
    "path": "0|1|'*'|[0]|[1,0]|(0,1)|1.0|np.int64(1)|range(1)|np.array([1])",
    "var": "x['w1']|x['w2']|y['w2',1]|y['w3',0]|z['w2',1,'h']",
    "weights": "{'w1':@small@,'w2':2}|[1,2,3]|gp.tupledict({'w2':3})|{('w1',):2}|np.ones(3)|{}",
    "sum": "e|e|@var@|x.sum(@worker@)|y.sum(@worker@,@path@)|x.prod(@weights@)|(@small@*@sum@)|"
    "x.prod(@weights@,@worker@)|(@sum@-@sum@)|(@sum@/2)|(@small@+@sum@)|(-@sum@)|gp.LinExpr(@sum@)|"
    "gp.quicksum(y.select(@worker@,@path@))|sum(x.select(@worker@))|gp.LinExpr([1],[@var@])",
    "rule": "@sum@<=@small@|@sum@>=@small@|@small@>=@sum@|@sum@==@sum@|@sum@==[0,1]|@sum@<=@sum@|c",
    "indices": "2|['a','b']|(0,1)|range(2)|{'a':1,'b':2}|'ab'|[(0,1),(1,0)]|1,2|[(0,),(1,)]",
    "each": "@small@|[1,2]|(1,2)|{0:1,1:2}|{0:1}|{'a':1,'b':2}|np.array([1,2])|[1,2,3]|[[1,2]]",
    "type": "'B'|'I'|'C'|'b'|'S'|['B','I']",
    "statement": "m.addConstr(@rule@)|r=m.addConstr(@rule@,name='n')|"
    "m.addConstr(@sum@,'<',@small@)|"
    "m.addConstrs(x[i]+@sum@<=2 for i in x)|c=@rule@|e+=@sum@|e-=@sum@|e*=@small@|f=e;f/=2|"
    "f=e;f*=2|f=e+0;f+=@var@|m.update()|m.remove(r)|m.remove([r,r])|m.remove((r,))|r.RHS=@number@|"
    "r.Sense='>'|r.Sense='<='|"
    "@var@.UB=@number@|@var@.LB=@small@|@var@.Obj=@small@|"
    "@var@.VType=@type@|"
    "m.ModelSense=@small@|m.ObjCon=@small@|m.setObjective(@sum@)|m.setObjective(@sum@,@small@)|"
    "e+=m.addVar(@small@,@number@,0,@type@)|e+=m.addVars(@indices@,ub=@each@,obj=@each@).sum()|"
    "e+=m.addVars(@indices@,lb=@each@,ub=3,vtype=@type@,obj=-1).sum()",
}
START = "e=x.sum()\nc=e<=2\nr=m.addConstr(x.sum()<=3)\nm.update()\n"
END = "\nm.addConstr(e<=4)\nm.optimize()\nr=(m.NumVars,m.NumConstrs,m.Status==2 and m.ObjVal)"


@needs_gurobi
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(4))
def test_a_random_program_gives_gurobis_answer_or_is_refused(seed):
    rng, answered = random.Random(seed), 0
    for _ in range(100):
        program = "\n".join(["@statement@"] * 3)
        while "@" in program:
            program = re.sub(
                r"@(\w+)@", lambda word: rng.choice(KINDS[word[1]].split("|")), program
            )
        answers = []
        for library in gurobipy_on_highs, pytest.importorskip("gurobipy"):
            try:
                answers.append(result_of(START + program + END, library))
            except Exception:
                break
        if len(answers) == 2:
            assert answers[0] == pytest.approx(answers[1]), program
            answered += 1
    assert answered >= 20
