// Package gomodel makes a program of a model that is written in Go. Users reach it through engine.System.
//
// The program has a variable for each boolean and number of the state type, and its guards and effects call the
// user's functions. Integers start narrow. Strings, slices and maps share one array of bytes, the tail, which
// holds their canonical encoding. A value that does not fit outgrows the program, and the search starts again on
// a wider one. So a state is self-contained, with no table beside the store: its bytes do not depend on the
// schedule, and a lossy store keeps nothing of it.
package gomodel
