package logic

import (
	"slices"
	"sort"
)

// This file evaluates a formula at every position of a lasso at once, operands first (Markey and Schnoebelen,
// "Model checking a path", CONCUR 2003). It shares nothing with the translation to automata, which it checks.
//
// A past operator can tell the turns of a cycle apart, so the cycle is unrolled until none does.
//
// Values have Kleene's three levels, so that a finite word is a lasso too: its cycle is one unknown letter.

// Holds reports whether f is true of the word that reads prefix and then cycle for ever. Bit i of a letter is the
// value of the atoms with Index i. An empty cycle makes no infinite word, and nothing holds of it.
// The formula must have no path quantifier.
func Holds(f *Formula, prefix, cycle []uint64) bool {
	if len(cycle) == 0 {
		return false
	}
	loop := len(prefix) + settling(f, len(cycle))
	n := loop + len(cycle)
	w := lasso{prefix: prefix, cycle: cycle, atoms: map[int]positions{}, letters: n, known: n, length: n, loop: loop}
	return w.value(f).sure.has(0)
}

// RefutedAt returns the length of the shortest prefix of word that shows f to be false whatever follows, or -1.
// The prefix must be informative (Kupferman and Vardi): it refutes f operator by operator, with no reasoning about
// letters to come. So no prefix refutes "F p && G !p" before p occurs. The length is 0 for the formula false.
func RefutedAt(f *Formula, word []uint64) int {
	w, delay := lasso{prefix: word, atoms: map[int]positions{}, letters: len(word)}, settling(f, 1)
	refutes := func(n int) bool {
		w.known, w.length, w.loop = n, n+delay+1, n+delay
		return !w.value(f).possible.has(0)
	}
	if !refutes(len(word)) {
		return -1
	}
	return sort.Search(len(word), refutes)
}

// settling returns how far into a cycle of the given period the values of f and its parts start to repeat with it.
func settling(f *Formula, period int) int {
	if f == nil {
		return 0
	}
	delay := max(settling(f.Left, period), settling(f.Right, period))
	switch {
	case f.Op == OpYesterday || f.Op == OpWeakYesterday:
		return delay + 1
	case f.Op.IsPast():
		return delay + period
	}
	return delay
}

// positions is a set of positions in a lasso. The bits past its last position mean nothing.
type positions []uint64

func (s positions) has(i int) bool { return s[i/64]>>(i%64)&1 != 0 }

func (s positions) set(i int, member bool) {
	s[i/64] &^= 1 << (i % 64)
	if member {
		s[i/64] |= 1 << (i % 64)
	}
}

// A truth says where a formula is surely true, and where it may be. Operations reuse the memory of their operands.
type truth struct{ sure, possible positions }

func (t truth) clone() truth { return truth{slices.Clone(t.sure), slices.Clone(t.possible)} }

func (t truth) not() truth {
	for i := range t.sure {
		t.sure[i], t.possible[i] = ^t.possible[i], ^t.sure[i]
	}
	return t
}

func (t truth) or(u truth) truth {
	for i := range t.sure {
		t.sure[i] |= u.sure[i]
		t.possible[i] |= u.possible[i]
	}
	return t
}

func (t truth) and(u truth) truth { return t.not().or(u.not()).not() }

type lasso struct {
	prefix, cycle []uint64
	letters       int               // how many there are, with the cycle unrolled
	atoms         map[int]positions // where each atom is true among all the letters
	known         int               // positions from here on have unknown letters
	length        int
	loop          int // the position that follows the last
}

func (w *lasso) never() truth {
	words := (w.length + 63) / 64
	return truth{make(positions, words), make(positions, words)}
}

func (w *lasso) value(f *Formula) truth {
	var a, b truth
	if f.Right != nil && f.Left.Right == nil {
		b = w.value(f.Right) // the deeper side first, so that a long chain holds few values at a time
	}
	if f.Left != nil {
		a = w.value(f.Left)
	}
	if f.Right != nil && b.sure == nil {
		b = w.value(f.Right)
	}
	switch f.Op {
	case OpTrue:
		return w.never().not()
	case OpFalse:
		return w.never()
	case OpAtom:
		return w.atom(f.Index)
	case OpNot:
		return a.not()
	case OpAnd:
		return a.and(b)
	case OpOr:
		return a.or(b)
	case OpImplies:
		return a.not().or(b)
	case OpEquiv:
		return equivalent(a, b)
	case OpXor:
		return equivalent(a, b).not()
	case OpNext:
		return truth{w.next(a.sure), w.next(a.possible)}
	case OpEventually:
		return w.until(w.never().not(), a)
	case OpAlways:
		return w.until(w.never().not(), a.not()).not()
	case OpUntil:
		return w.until(a, b)
	case OpRelease:
		return w.until(a.not(), b.not()).not()
	case OpWeakUntil:
		neither := a.or(b).not()
		return w.until(b.not(), neither).not()
	case OpStrongRelease:
		return w.until(b, a.and(b.clone()))
	case OpYesterday:
		return yesterday(a)
	case OpWeakYesterday:
		return yesterday(a.not()).not()
	case OpOnce:
		return since(w.never().not(), a)
	case OpHistorically:
		return since(w.never().not(), a.not()).not()
	case OpSince:
		return since(a, b)
	case OpTrigger:
		return since(a.not(), b.not()).not()
	}
	panic("logic: the operator " + f.Op.String() + " has no value on a word")
}

func equivalent(a, b truth) truth {
	both := a.clone().and(b.clone())
	return both.or(a.or(b).not())
}

func (w *lasso) atom(index int) truth {
	if w.atoms[index] == nil {
		all, i := make(positions, w.letters/64+1), uint(0)
		for part := w.prefix; int(i) < w.letters; part = w.cycle {
			for _, letter := range part[:min(len(part), w.letters-int(i))] {
				all[i/64] |= letter >> uint(index) & 1 << (i % 64)
				i++
			}
		}
		w.atoms[index] = all
	}
	t := w.never()
	copy(t.sure, w.atoms[index])
	copy(t.possible, t.sure)
	for i := w.known; i < w.length; i++ {
		t.sure.set(i, false)
		t.possible.set(i, true)
	}
	return t
}

func (w *lasso) next(s positions) positions {
	last := s.has(w.loop)
	for i := range s {
		s[i] >>= 1
		if i+1 < len(s) {
			s[i] |= s[i+1] << 63
		}
	}
	s.set(w.length-1, last)
	return s
}

func yesterday(t truth) truth {
	for _, s := range [...]positions{t.sure, t.possible} {
		carry := uint64(0)
		for i := range s {
			s[i], carry = s[i]<<1|carry, s[i]>>63
		}
	}
	return t
}

// since extends b forwards through the positions of a.
func since(a, b truth) truth {
	for _, pair := range [...][2]positions{{a.sure, b.sure}, {a.possible, b.possible}} {
		path, origin, carry := pair[0], pair[1], uint64(0)
		for i := range origin {
			through, reached := path[i], origin[i]|path[i]&carry
			for step := 1; step < 64; step *= 2 {
				reached |= through & (reached << step)
				through &= through << step
			}
			origin[i], carry = reached, reached>>63
		}
	}
	return b
}

func (w *lasso) until(a, b truth) truth {
	return truth{w.spread(a.sure, b.sure), w.spread(a.possible, b.possible)}
}

// spread extends goal backwards through the positions of path. The first pass settles the start of the cycle,
// from which a goal is less than one turn away; the second carries that round to the end.
func (w *lasso) spread(path, goal positions) positions {
	for i := w.length; i < 64*len(goal); i++ {
		path.set(i, true)
		goal.set(i, false)
	}
	pass := func(carry uint64) {
		for i := len(goal) - 1; i >= 0; i-- {
			through, reached := path[i], goal[i]|path[i]&(carry<<63)
			for step := 1; step < 64; step *= 2 {
				reached |= through & (reached >> step)
				through &= through >> step
			}
			goal[i], carry = reached, reached&1
		}
	}
	if pass(0); goal.has(w.loop) {
		pass(1)
	}
	return goal
}
