"""From a request to answers: choosing routes, running them, comparing and recording."""
