"""The bound that suits the instance."""

from paratransit.bounds.day_ahead import wait_and_see

prepare, run = wait_and_see.prepare, wait_and_see.run
