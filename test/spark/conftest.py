import os

import pytest
from harness import CLUSTER, SETTINGS
from pyspark.sql import SparkSession


@pytest.fixture(scope="session", autouse=True)
def environment(tmp_path_factory):
    os.environ["AUTOUDF_CACHE_DIR"] = str(tmp_path_factory.mktemp("cache"))
    # Three zones that differ, for the driver, the session and the executors.
    os.environ["TZ"] = "Asia/Kolkata"


@pytest.fixture(scope="session")
def spark(environment, tmp_path_factory):
    settings = {
        **SETTINGS,
        "spark.sql.session.timeZone": "America/Los_Angeles",
        "spark.executorEnv.TZ": "Pacific/Auckland",
        "spark.sql.warehouse.dir": str(tmp_path_factory.mktemp("warehouse")),
        "spark.ui.showConsoleProgress": "false",
        "spark.task.maxFailures": "2",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "180s",
        "spark.log.level": "OFF",
    }
    session = SparkSession.builder.master(CLUSTER).config(map=settings).getOrCreate()
    yield session
    session.stop()
