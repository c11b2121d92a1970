// Package bug marks the errors that show a fault in pmc itself, and not in its input.
package bug

import (
	"errors"
	"fmt"

	"pmc/internal/offheap"
)

// Err is wrapped by all such errors.
var Err = errors.New("internal error")

// Errorf returns an error that wraps Err.
func Errorf(format string, args ...any) error {
	return fmt.Errorf("%w: %w", Err, fmt.Errorf(format, args...))
}

// Guard runs work, and turns a panic in it, or in a goroutine that it runs under offheap.Guard, into an error.
func Guard(work func() error) error {
	err := offheap.Guard(work)
	if _, crashed := errors.AsType[*offheap.Crash](err); crashed && !errors.Is(err, Err) {
		return Errorf("%w", err)
	}
	return err
}

// Guarded is Guard for work that has an answer.
func Guarded[T any](work func() (T, error)) (answer T, _ error) {
	err := Guard(func() (err error) {
		answer, err = work()
		return err
	})
	return answer, err
}
