package doctor

import "golang.org/x/sys/unix"

// Synchronised asks the kernel, which any NTP client keeps told.
func Synchronised() (bool, error) {
	var state unix.Timex // with no mode set, the call only reads
	_, err := unix.Adjtimex(&state)
	// A client that leaves the hardware clock alone keeps STA_UNSYNC set, but lowers the error from its limit of 16 s.
	return state.Maxerror < 16_000_000, err
}
