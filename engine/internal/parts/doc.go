// Package parts holds sets of records that need not fit in memory, and has no limit on their number.
//
// The records are split by hash into parts. A search sends each record that it comes across to its part, and the part
// later deals with many of them at once, in sorted order (Stern and Dill, "Using magnetic disk instead of main memory in
// the Murφ verifier", CAV 1998). So a part is only ever read and written from front to back, and can be compressed.
//
// The hash only chooses the part. Within it, records are in the order of their own bits, so that neighbours differ little.
//
// # Files
//
//	record.go    records, and how one is written as its difference from another
//	sort.go      the sorting of a batch
//	run.go       sorted records in pages
//	sieve.go     a filter that spares a look at a run
//	set.go       a set that grows
//	table.go     a fixed set with a number for each member
//	queue.go     records in no order
//	log.go       records by level
//	rewind.go    the reading of those from the last level down
//	exchange.go  records on the way to their parts
//	pass.go      a breadth-first pass
//	peers.go     records on the way to other machines
//	lockstep.go  a pass on several machines
//	machine.go   the memory and the workers that all those share
package parts
