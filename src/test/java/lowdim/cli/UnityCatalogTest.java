package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import lowdim.internal.core.Phrases;
import lowdim.sql.Functions;
import lowdim.testing.LocalSpark;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The job under imitations of the limits that docs/databricks.md lists. */
class UnityCatalogTest {
  /** Local files, of which only Spark's own code may make some use. */
  private abstract static class Governed extends RawLocalFileSystem {
    abstract boolean forbids(List<StackWalker.StackFrame> callers);

    static boolean isFromLowdim(List<StackWalker.StackFrame> callers) {
      return callers.stream()
          .map(StackWalker.StackFrame::getClassName)
          .filter(
              name -> name.startsWith("org.apache.spark.") || name.startsWith("lowdim.internal."))
          .findFirst()
          .filter(name -> name.startsWith("lowdim."))
          .isPresent();
    }

    @Override
    protected void checkPath(org.apache.hadoop.fs.Path path) {
      if (forbids(StackWalker.getInstance().walk(Stream::toList))) {
        throw new UnsupportedOperationException("No operations allowed on this path");
      }
    }

    @Override
    public void setPermission(org.apache.hadoop.fs.Path path, FsPermission permission) {}
  }

  /** The storage of managed tables, whose files may not even be listed. */
  public static final class Managed extends Governed {
    @Override
    public URI getUri() {
      return URI.create("managed:///");
    }

    @Override
    boolean forbids(List<StackWalker.StackFrame> callers) {
      return isFromLowdim(callers)
          || callers.stream().anyMatch(caller -> caller.getMethodName().equals("inputFiles"));
    }
  }

  /** Volumes, which a library reaches through Hadoop only on the driver. */
  public static final class Dbfs extends Governed {
    private static volatile Path root;

    @Override
    public URI getUri() {
      return URI.create("dbfs:///");
    }

    @Override
    boolean forbids(List<StackWalker.StackFrame> callers) {
      return TaskContext.get() != null && isFromLowdim(callers);
    }

    @Override
    public File pathToFile(org.apache.hadoop.fs.Path path) {
      File file = super.pathToFile(path);
      return file.toPath().startsWith(root) ? file : new File(root.toFile(), file.getPath());
    }

    @Override
    public FileStatus[] listStatus(org.apache.hadoop.fs.Path path) throws IOException {
      return pathToFile(path).isFile()
          ? new FileStatus[] {getFileStatus(path)}
          : super.listStatus(path);
    }

    @Override
    public FileStatus getFileStatus(org.apache.hadoop.fs.Path path) throws IOException {
      FileStatus local = super.getFileStatus(path);
      String name = "dbfs:/" + root.relativize(pathToFile(path).toPath());
      return new FileStatus(
          local.getLen(),
          local.isDirectory(),
          1,
          local.getBlockSize(),
          local.getModificationTime(),
          new org.apache.hadoop.fs.Path(name));
    }
  }

  private static final String VOLUME = "dbfs:/Volumes/main/default/data/";
  private static final String MOUNT = "fs.lowdim.volumes.root";

  private final SparkSession spark = LocalSpark.session();
  private final Dataset<Row> rows =
      spark.range(0, 40, 1, 4).selectExpr("id", "id % 2 AS part", "array(float(id), 1f, 2f) AS v");
  @TempDir private Path folder;

  @BeforeEach
  void prepare() {
    Dbfs.root = folder;
    spark.sparkContext().hadoopConfiguration().set("fs.managed.impl", Managed.class.getName());
    spark.sparkContext().hadoopConfiguration().set("fs.dbfs.impl", Dbfs.class.getName());
    spark.conf().set(MOUNT, folder.toString());
  }

  @AfterEach
  void restore() {
    spark.sql("DROP DATABASE IF EXISTS unity CASCADE");
    spark.conf().unset(MOUNT);
  }

  private static Cli project(Object from, Object to, Object... more) {
    Object[] words = {"project", "--input", from, "--output", to, "--k", 2, "--overwrite"};
    return Cli.run(ArrayUtils.addAll(words, more));
  }

  @Test
  void managedTablesAreReadAndReplacedAndStillSpared() {
    spark.sql("CREATE DATABASE unity LOCATION 'managed:" + folder + "/unity'");
    rows.write().partitionBy("part").saveAsTable("unity.items");
    spark.sql("CREATE VIEW unity.some AS SELECT * FROM unity.items WHERE id < 30");
    project("table:unity.items", "table:unity.small").succeeds();
    spark.catalog().refreshTable("unity.items");
    project("table:unity.some", "table:unity.small").succeeds();
    assertThat(spark.table("unity.small").count()).isEqualTo(30);

    spark.sql("CREATE VIEW unity.again AS SELECT projected AS v FROM unity.small");
    project("table:unity.again", "table:unity.small").refuses("is read by it");
    project("table:unity.some", "table:unity.items").refuses("is read by it");
    project("table:unity.small", "table:unity.items").refuses("has no mark");
    project("table:unity.some", "managed:" + folder + "/unity/items/part=0")
        .refuses("No operations allowed");
    assertThat(spark.table("unity.items").count()).isEqualTo(40);
  }

  @Test
  void aTableWhoseFilesTasksCannotOpenIsReadBySpark() {
    spark.conf().set(MOUNT, folder.resolve("unmounted").toString());
    spark.sql("CREATE DATABASE unity LOCATION 'dbfs:/tables'");
    rows.write().saveAsTable("unity.items");
    assertThat(project("table:unity.items", folder.resolve("out"), "--verbose").succeeds().err())
        .contains("ordinary path")
        .doesNotContain("read directly");
  }

  @Test
  void nothingIsReplacedBesideAnExternalTableWhoseFilesAreHidden() {
    spark.sql("CREATE DATABASE unity LOCATION '" + folder + "/unity'");
    rows.write()
        .partitionBy("part")
        .option("path", "managed:" + folder + "/outside")
        .saveAsTable("unity.items");
    project("table:unity.items", folder.resolve("out")).succeeds();
    // Spark remembers the files that it has read.
    spark.catalog().refreshTable("unity.items");
    project("table:unity.items", folder.resolve("out")).refuses("is not replaced");
  }

  @Test
  void tasksReachAVolumeThroughItsMount() throws IOException {
    Path local = Files.createDirectories(folder.resolve("Volumes/main/default/data"));
    DataFiles.clusters(local.resolve("in.csv"), 10, 4, 1, "a");
    project(VOLUME + "in.csv", VOLUME + "out.csv", "--save-model", VOLUME + "model").succeeds();
    project(local.resolve("in.csv"), local.resolve("expected.csv")).succeeds();
    assertThat(local.resolve("out.csv")).hasSameTextualContentAs(local.resolve("expected.csv"));

    // With many parts, tasks read the footers too.
    rows.repartition(40, rows.col("id")).write().parquet(VOLUME + "lists");
    assertThat(project(VOLUME + "lists", VOLUME + "small", "--verbose").succeeds().err())
        .contains("Taking the direct path");
    assertThat(spark.read().parquet(VOLUME + "small").count()).isEqualTo(40);

    Functions.register(spark);
    String call = "lowdim_transform(array(id, 1, 2, 3), '%smodel')";
    assertThat(rows.selectExpr(Phrases.format(call, VOLUME)).collectAsList())
        .isEqualTo(rows.selectExpr(Phrases.format(call, local + "/")).collectAsList());

    spark.conf().set(MOUNT, folder.resolve("unmounted").toString());
    Cli stranded = project(VOLUME + "in.csv", VOLUME + "out.csv");
    assertThat(stranded.code()).isEqualTo(2);
    assertThat(stranded.err()).contains("neither as local files nor through Hadoop", "table:NAME");
    assertThat(local.resolve("out.csv")).hasSameTextualContentAs(local.resolve("expected.csv"));
  }
}
