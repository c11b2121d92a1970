// Package census finds the conditions that have one value in all reachable states of a machine, and the transitions
// that never fire. Each is put as a question, such as "is this condition ever true?", to which a state can be a witness.
//
// It reads the states that a search has stored, so the search itself does no work for it. Most questions have
// a witness among the first few hundred states, taken evenly from the whole store. Only the others need all states.
// For those, states are grouped by the location of a process, and then by the few bits that the question reads;
// the interpreter sees each pattern of those bits about once.
//
// Work is counted, in units of about a nanosecond. A question that the budget cannot pay for is given up.
package census
