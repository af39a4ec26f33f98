package lowdim.cli;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Collectors;
import lowdim.internal.job.Console;
import lowdim.internal.ml.spark.Progress;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/** The Spark session of one command. A session that existed before the command is left running. */
final class Session implements AutoCloseable {
  private static final String DEFAULTS = "/lowdim/conf/spark-defaults.conf";

  private final boolean borrowed = existsAlready();
  private final SparkSession spark;
  private final Progress progress;

  private final BorrowedSettings lent;

  Session(SparkFlags flags, Console console) {
    if (borrowed) {
      spark = SparkSession.builder().getOrCreate();
      if (flags.master != null || !flags.settings.isEmpty()) {
        console.warn("Spark is running already, so --master and --conf are ignored.");
      }
    } else {
      spark = SparkSession.builder().config(settings(flags)).getOrCreate();
    }
    Map<String, String> forFiles = new HashMap<>(borrowed ? defaults() : Map.of());
    // Spark would look at each named file in a task of its own, which costs more than reading it.
    forFiles.put(
        "spark.sql.sources.parallelPartitionDiscovery.parallelism",
        Integer.toString(spark.sparkContext().defaultParallelism()));
    lent = new BorrowedSettings(spark.conf(), forFiles);
    progress =
        new Progress(JavaSparkContext.fromSparkContext(spark.sparkContext()), console::notice);
  }

  static boolean existsAlready() {
    SparkEnv environment = SparkEnv.get();
    return environment != null || System.getenv("DATABRICKS_RUNTIME_VERSION") != null;
  }

  static boolean inClusterDeployMode() {
    return "cluster".equals(System.getProperty("spark.submit.deployMode"));
  }

  SparkSession spark() {
    return spark;
  }

  void step(String description) {
    progress.step(description);
    if (!borrowed) {
      spark.sparkContext().setJobDescription(description);
    }
  }

  @Override
  public void close() {
    progress.close();
    if (borrowed) {
      lent.close();
    } else {
      spark.stop();
    }
  }

  private static SparkConf settings(SparkFlags flags) {
    SparkConf settings = new SparkConf();
    flags.settings.forEach(settings::set);
    if (flags.master != null) {
      settings.setMaster(flags.master);
    }
    if (!settings.contains("spark.master")) {
      settings
          .setMaster("local[*]")
          .setIfMissing("spark.driver.host", "127.0.0.1")
          .setIfMissing("spark.driver.bindAddress", "127.0.0.1")
          .setIfMissing("spark.ui.enabled", "false")
          .setIfMissing(
              "spark.sql.shuffle.partitions",
              Integer.toString(4 * Runtime.getRuntime().availableProcessors()));
    }
    if (settings.get("spark.master").matches("local(\\[.*)?")) {
      // Spark ends an executor whose task runs out of memory, and here that is the driver too.
      settings.setIfMissing("spark.executor.killOnFatalError.depth", "0");
    }
    defaults().forEach(settings::setIfMissing);
    return settings;
  }

  private static Map<String, String> defaults() {
    Properties defaults = new Properties();
    try (InputStream in = Session.class.getResourceAsStream(DEFAULTS)) {
      defaults.load(in);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return defaults.stringPropertyNames().stream()
        .collect(Collectors.toMap(name -> name, defaults::getProperty));
  }
}
