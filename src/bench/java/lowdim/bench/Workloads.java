package lowdim.bench;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import java.util.function.Consumer;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.SparkSession;

/** Runs one Spark workload in this JVM. The arguments are its name, a folder and the rounds. */
public final class Workloads {
  private static final Map<String, Consumer<Trial>> ALL =
      Map.of(
          "gaussian", Projections::gaussian,
          "fast-maps", Projections::fastMaps,
          "subspace", Projections::subspace,
          "sparse", Projections::sparse,
          "csv", Reading::csv);

  private Workloads() {}

  public static void main(String[] arguments) throws IOException {
    Trial trial = new Trial(session(), Path.of(arguments[1]), Integer.parseInt(arguments[2]));
    ALL.get(arguments[0]).accept(trial);
    trial.save();
    trial.spark.stop();
  }

  /** Both sides get the settings of the lowdim job. */
  private static SparkSession session() throws IOException {
    Properties defaults = new Properties();
    try (InputStream in = Workloads.class.getResourceAsStream("/lowdim/conf/spark-defaults.conf")) {
      defaults.load(in);
    }
    SparkConf settings =
        new SparkConf()
            .setMaster("local[*]")
            .set("spark.driver.host", "127.0.0.1")
            .set("spark.ui.enabled", "false")
            .setIfMissing(
                "spark.sql.shuffle.partitions", "" + Runtime.getRuntime().availableProcessors());
    defaults.forEach((name, value) -> settings.setIfMissing((String) name, (String) value));
    return SparkSession.builder().config(settings).getOrCreate();
  }
}
