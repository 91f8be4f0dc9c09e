import os
import shutil
import sys

import pyspark

VARIABLES = {
    "SPARK_LOCAL_IP": "127.0.0.1",
    "SPARK_LOCAL_HOSTNAME": "localhost",
    "SPARK_HOME": pyspark.__path__[0],
    "SPARK_SCALA_VERSION": "2.13",
    "PYSPARK_PYTHON": sys.executable,
}
ON_LOOPBACK = {
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.sql.shuffle.partitions": "2",
    # These JVMs live too briefly to gain from the optimising compiler.
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1",
    "spark.executor.extraJavaOptions": "-XX:TieredStopAtLevel=1",
}


def conf_flags(settings):
    return [f"--conf={key}={value}" for key, value in settings.items()]


def without_deno():
    return ":".join(folder for folder in os.environ["PATH"].split(":") if not shutil.which("deno", path=folder))
