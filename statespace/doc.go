// Package statespace defines what a search needs to know of a model: its initial state, and the successors of
// a batch of states. The packages below it make such models:
//
//	promela, dve, pnml, gomodel  the languages, which all compile to ir
//	ir                           the guarded-command form, and its interpreter
//	ranges                       bounds on variables, for packing states
//	native                       machine code in place of the interpreter
//	actions, reduce              wrappers, for fairness and for partial-order reduction
//	census                       constant conditions and dead transitions, for warnings
package statespace
