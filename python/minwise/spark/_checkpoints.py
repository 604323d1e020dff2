"""Computing a DataFrame once, and freeing its copy when the job is done with it."""

from typing import Any

from pyspark.errors import PySparkAttributeError
from pyspark.sql import DataFrame


class Checkpoints:
    """The checkpoints of one job. Leaving the `with` block removes all that were not kept."""

    def __init__(self) -> None:
        self._frames: list[DataFrame] = []

    def __enter__(self) -> "Checkpoints":
        return self

    def __exit__(self, *_: object) -> None:
        while self._frames:
            _remove(self._frames.pop())

    def add(self, frame: DataFrame) -> DataFrame:
        """The same rows, computed now and once: in Spark's checkpoint folder, if it has one."""
        session = frame.sparkSession
        try:
            folder = session.sparkContext.getCheckpointDir()
        except PySparkAttributeError:
            # Spark Connect has no context.
            folder = session.conf.get("spark.checkpoint.dir", None)
        self._frames.append(frame.checkpoint() if folder else frame.localCheckpoint())
        return self._frames[-1]

    def keep(self, frame: DataFrame) -> DataFrame:
        """Leaves a checkpoint to Spark, because the job's result reads it."""
        self._frames = [other for other in self._frames if other is not frame]
        return frame

    def remove(self, frame: DataFrame) -> None:
        """Removes a checkpoint that nothing will read again."""
        _remove(self.keep(frame))


def _remove(frame: DataFrame) -> None:
    # Spark has no call for this, but a checkpoint's plan is one RDD, which knows where it is kept.
    try:
        plan: Any = frame._jdf.queryExecution().logical()
    except PySparkAttributeError:
        # Spark Connect's server lets go of a checkpoint when the client drops the DataFrame.
        return
    rdd = plan.rdd()
    rdd.unpersist(False)
    if (file := rdd.getCheckpointFile()).isDefined():
        jvm: Any = frame.sparkSession._jvm
        path = jvm.org.apache.hadoop.fs.Path(file.get())
        path.getFileSystem(rdd.context().hadoopConfiguration()).delete(path, True)
