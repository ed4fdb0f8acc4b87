"""A real job, in whose worker a kernel takes longer to compile than a row may take."""

import time

from lenspec.applications.census.job import Job
from lenspec.geometry.doubles.compiling import kernel
from lenspec.pipelines.limits import Limits


class SlowToCompile(Job):
    def warm_up(self):
        super().warm_up()
        from lenspec.geometry.doubles.compiler import Cache

        Cache.load_overload = lambda *_: time.sleep(1.1 * self.timeout + 1.2)

    def _result(self, source):
        limits = Limits(self.timeout, None)
        kernel(lambda x: x)(1)
        limits.check()
        return super()._result(source)
