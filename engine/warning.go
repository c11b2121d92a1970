package engine

// A Warning is a reason to doubt that a verdict means what it seems to. It never changes the verdict.
// What it says is true of the whole model, but a model may deserve a warning that it does not get.
type Warning struct {
	Kind    WarningKind `json:"kind"`
	Message string      `json:"message"`
	Place               // zero for a warning about the formula
}

// A WarningKind is what a Warning is about.
type WarningKind string

// The kinds of warning.
const (
	// ConstantAtom is a condition in the property that has the same value in every reachable state.
	ConstantAtom WarningKind = "constant"
	// IdlePremise is the left side of an implication that never holds where it is read.
	IdlePremise WarningKind = "premise"
	// UnexecutedStatement is a statement or transition of the model that no run takes, or a stretch of them.
	UnexecutedStatement WarningKind = "unreached"
	// BrokenPromise is an xr or xs of Promela for a channel that another process has a statement for.
	BrokenPromise WarningKind = "exclusive"
	// InvisibleLabel is an accept or progress label of Promela that the property reads, inside an atomic sequence.
	InvisibleLabel WarningKind = "invisible"
)
