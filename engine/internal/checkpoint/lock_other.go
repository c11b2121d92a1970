//go:build !unix && !windows

package checkpoint

import (
	"errors"
	"os"
)

func lock(*os.File) error { return failure(errors.ErrUnsupported) }
