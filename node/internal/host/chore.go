package host

import "time"

// chore is upkeep that grows with the load, and is then done less often.
type chore struct{ next time.Time }

const longestRest = 10 * time.Second

// run does work if it is due. After a success it rests so many times as long as that took.
func (c *chore) run(rest time.Duration, work func() error) error {
	began := time.Now()
	if began.Before(c.next) {
		return nil
	}
	err := work()
	if err == nil {
		c.next = began.Add(min(rest*time.Since(began), longestRest))
	}
	return err
}
