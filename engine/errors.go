package engine

import "pmc/engine/internal/bug"

// ErrInternal is wrapped by errors that show a bug in pmc, such as a counterexample that does not replay.
var ErrInternal = bug.Err
