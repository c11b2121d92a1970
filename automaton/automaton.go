package automaton

// MaxSets is the most acceptance sets, and MaxAtoms the most atoms, that an automaton can have.
const (
	MaxSets  = 64
	MaxAtoms = 64
)

// Marks is a set of acceptance sets: bit i stands for set i.
type Marks uint64

// AllMarks returns the marks of the first n acceptance sets.
func AllMarks(n int) Marks { return Marks(1)<<n - 1 }

// A Letter gives a truth value to each atom: bit i is atom i.
type Letter uint64

// A Cube is a conjunction of atoms and negated atoms. The zero Cube is true.
type Cube struct {
	True, False Letter
}

// Admits reports whether the letter satisfies the cube.
func (c Cube) Admits(l Letter) bool { return l&c.True == c.True && l&c.False == 0 }

// An Edge reads one letter. A disjunction is written as several edges.
type Edge struct {
	To    int
	Guard Cube
	Marks Marks
}

// An Automaton is a transition-based generalized Büchi automaton (TGBA). It accepts a word if some run on it
// sees each of the Sets marks infinitely often; with no sets, every infinite run accepts.
type Automaton struct {
	Atoms []string // names, for display
	Sets  int
	Start int
	Edges [][]Edge // by source state; there is at least one state

	// Condition, if set, takes the place of generalized Büchi acceptance on the same sets.
	Condition *Condition
	// LetterMarks add to the marks of the edges. Only an automaton with a Condition may have any.
	LetterMarks []LetterMark
}
