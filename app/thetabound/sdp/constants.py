"""The solvers' tuning constants."""

# Stopping. A solve aims a little inside the tolerance, since the proof then rounds its value outward.
TOLERANCE_MARGIN = 0.99
# A solve has stalled when its gap has not shrunk by STALL_GAIN in the last STALL_SHARE of its steps.
# Degenerate programs can rest for thousands of steps while the penalty adapts.
STALL_STEPS = 6000
STALL_SHARE = 0.75
STALL_GAIN = 0.9

# An assessment costs several steps, so one comes when the residual predicts success, and otherwise when
# the steps have grown by a factor: a smaller one once the gap is within NEAR_GAP times the allowed one.
FIRST_ASSESSMENT = 30
FIRST_PROMISING_RESIDUAL = 0.3
NEAR_GAP = 30
NEAR_GROWTH = 1.25
FAR_GROWTH = 1.7
LEAST_ASSESSMENT_INTERVAL = 3
LONGEST_ASSESSMENT_INTERVAL = 200

# Douglas–Rachford splitting.
RELAXATION = 1.5
# The first guess at the optimum, over the root mean square of the first dual matrix's eigenvalues.
FIRST_LEVEL = 1.1
LEAST_FIXED_SHARE = 1e-3
MARGIN_SHARE = 0.45
# A state is near 1 in norm. One past this has diverged, and the solve starts afresh.
RUNAWAY_NORM = 1e10
# Single precision serves from this order, until the residual relative to the iterate falls to the floor.
LEAST_SINGLE_ORDER = 41
SINGLE_FLOOR = 1e-6
# Its noise hampers acceleration well before that, so a fine or a slow solve leaves it sooner.
FINE_TOLERANCE = 2e-5
SLOW_STEPS = 300
DELICATE_SINGLE_FLOOR = 2e-5

# The penalty and the scale are reviewed at growing intervals.
FIRST_REBALANCE = 10
REBALANCE_GROWTH = 1.6
REBALANCE_THRESHOLD = 1.3
PENALTY_BIAS = 0.8
# The penalty takes the slack to be at least this share of the objective.
LEAST_SLACK = 0.01
FIRST_DRIFT_STEP = 90
LARGEST_BIAS_STEP = 4
LARGEST_BIAS = 50
LARGEST_REPAIR_SHARE = 0.7
RESCALE_POWER = 0.28
RESCALE_FLOOR = 0.03
RESCALE_THRESHOLD = 0.05
LEAST_SCALE = 0.03

# The cheap projection. Its error may be PROJECTION_ERROR times the last residual.
LEAST_TRACKED_ORDER = 60
PROJECTION_ERROR = 0.12
BAND_SHARE = 0.12
WIDEST_BAND = 400
# It is never trusted past this relative drift, and is measured when within this factor of the allowed error.
LARGEST_DRIFT = 0.2
CALIBRATION_REACH = 30

# Anderson acceleration.
MEMORY = 14
# Large programs get a shorter memory, to keep the history within this.
HISTORY_BYTES = 600 * 2**20
LEAST_MEMORY = 4
REGULARISATION = 1e-6
# Where the residual barely changes along a step, this keeps the extrapolation from running far along it.
DAMPING = 3e-5
# An accelerated step is undone if its residual is over this times the least one since the last reset.
SAFEGUARD = 1.1

# Projection onto the cuts.
CUT_RIDGE = 1e-6
CUT_PIVOTS = 30
DENSE_CUT_SHARE = 0.15

# The interior-point method. Its cost, in steps of splitting, is modelled from the order and the equations.
FIRST_INTERIOR_ASSESSMENT = 7
INTERIOR_STEP_SHARE = 0.95
INTERIOR_BASE_COST = 150
INTERIOR_EQUATION_COST = 6
MOST_EQUATIONS = 6000
SCHUR_ROWS = 64
# Splitting seldom reaches a fine tolerance in fewer steps than this.
FINE_SPLITTING_STEPS = 400

# Symmetry is used where it leaves this few classes of entries.
LEAST_SYMMETRIC_ORDER = 41
CLASSES_PER_ROW = 0.35
MOST_CLASSES = 128
# The reduced program's steps end at this relative gap.
REDUCED_FLOOR = 1e-13
