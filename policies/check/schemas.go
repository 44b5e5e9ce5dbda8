package check

func (c *checker) checkCreators() {}
