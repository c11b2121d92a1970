/*
 * Clerks queue for one counter. They are interchangeable, so pmc keeps one of the 8! orders of them.
 *
 * Run: pmc check examples/tickets.pml
 *   safety: holds
 */
#define N 8
#define NOBODY 255

chan queue = [N] of { byte };
byte called = NOBODY, serving;

active [N] proctype clerk() {
	do
	:: queue!_pid;
	   called == _pid;
	   serving++;
	   assert(serving == 1);
	   serving--;
	   called = NOBODY
	od
}

active proctype usher() {
	do
	:: atomic { called == NOBODY && nempty(queue) -> queue?called }
	od
}
