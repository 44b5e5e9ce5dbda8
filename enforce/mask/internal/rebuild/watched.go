package rebuild

import (
	"errors"
	"io"
)

// Watched remembers a failure to read, which a parser would report as a damaged format.
type Watched struct {
	io.ReaderAt
	Failure error
}

// ReadAt is an io.ReaderAt's.
func (w *Watched) ReadAt(p []byte, offset int64) (int, error) {
	n, err := w.ReaderAt.ReadAt(p, offset)
	if err != nil && !errors.Is(err, io.EOF) && offset >= 0 {
		w.Failure = err
	}
	return n, err
}
