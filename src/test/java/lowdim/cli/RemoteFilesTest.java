package lowdim.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiPredicate;
import java.util.stream.Stream;
import lowdim.feature.RandomQuantizerModel;
import lowdim.testing.LocalSpark;
import org.apache.commons.io.FileUtils;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FilterFileSystem;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The job on a file system that is not the local one, and that refuses some calls. */
class RemoteFilesTest {
  /** The local files under the scheme {@code remote}. */
  public static final class Remote extends FilterFileSystem {
    private static volatile BiPredicate<String, String> denies = (call, name) -> false;

    /** Outside this folder, no path is valid. */
    private static volatile String volume = "";

    public Remote() {
      super(
          new RawLocalFileSystem() {
            @Override
            public URI getUri() {
              return URI.create("remote:///");
            }
          });
    }

    @Override
    public FileStatus getFileStatus(org.apache.hadoop.fs.Path path) throws IOException {
      return super.getFileStatus(allowed("status", path));
    }

    @Override
    public FSDataInputStream open(org.apache.hadoop.fs.Path path, int buffer) throws IOException {
      return super.open(allowed("open", path), buffer);
    }

    @Override
    public boolean rename(org.apache.hadoop.fs.Path from, org.apache.hadoop.fs.Path to)
        throws IOException {
      return super.rename(allowed("rename", from), to);
    }

    private static org.apache.hadoop.fs.Path allowed(String call, org.apache.hadoop.fs.Path path)
        throws AccessDeniedException {
      if (!path.toUri().getPath().startsWith(volume)) {
        throw new IllegalArgumentException(path + " is in no volume");
      }
      if (denies.test(call, path.getName())) {
        throw new AccessDeniedException("Forbidden");
      }
      return path;
    }
  }

  private static final String OLD = "p0\n1\n";

  private final SparkSession spark = LocalSpark.session();
  @TempDir private Path folder;
  private Path input;
  private Path output;

  @BeforeEach
  void prepare() throws IOException {
    spark.conf().set("fs.remote.impl", Remote.class.getName());
    input = DataFiles.clusters(folder.resolve("in.csv"), 10, 4, 1, "a");
    output = folder.resolve("out.csv");
  }

  @AfterEach
  void restore() {
    Remote.denies = (call, name) -> false;
    Remote.volume = "";
    Stream.of("fs.remote.impl", "fs.absent.impl", "fs.defaultFS").forEach(spark.conf()::unset);
  }

  private static Cli project(Object from, Object to) {
    return Cli.run("project", "--input", from, "--output", to, "--k", 2, "--overwrite");
  }

  private Cli applyModel(String model) {
    return Cli.run("project", "--input", input, "--output", output, "--model", model);
  }

  @ParameterizedTest
  @ValueSource(strings = {"status", "open"})
  void aForbiddenInputIsNotBlamedOnTheOutputOrCalledDamaged(String denied) {
    Remote.denies = (call, name) -> call.equals(denied);
    Cli run = project("remote:" + input, output);
    run.refuses("in.csv cannot be read", "Forbidden", "permissions");
    assertThat(run.err()).doesNotContain("written", "damaged");
  }

  @ParameterizedTest
  @CsvSource({"open, part-00000", "open, part-00000.parquet", "open, layout.json"})
  void aForbiddenModelIsNotCalledDamaged(String denied, String part) throws IOException {
    Path model = folder.resolve("model");
    Cli.run("project", "--input", input, "--output", output, "--k", 2, "--save-model", model)
        .succeeds();
    Files.delete(output);
    Remote.denies = (call, name) -> call.equals(denied) && name.equals(part);
    Cli run = applyModel("remote:" + model);
    run.refuses("model cannot be read", "Forbidden", "permissions");
    assertThat(run.err()).doesNotContain("damaged");
  }

  /** Hadoop's defaults name a class for s3a, which Spark does not ship. */
  @ParameterizedTest
  @ValueSource(strings = {"absent", "unknown"})
  void aSchemeWithoutItsConnectorIsBadInput(String scheme) {
    spark.conf().set("fs.absent.impl", "example.AbsentFileSystem");
    String path = scheme + ":///data";
    for (Cli run : new Cli[] {project(path, output), project(input, path), applyModel(path)}) {
      run.refuses("no connector for " + scheme, "spark.jars");
    }
  }

  @Test
  void aMissingPathWithoutASchemeSaysWhereItWasSought() {
    String absent = folder.resolve("absent.csv").toString();
    assertThat(project(absent, output).err()).doesNotContain("default file system");
    spark.conf().set("fs.defaultFS", "remote:///");
    project(absent, output).refuses("remote:" + absent, "default file system", "file:///");
  }

  @Test
  void theOldOutputComesBackWhenTheNewOneCannotTakeItsName() throws IOException {
    Files.writeString(output, OLD);
    Remote.denies = (call, name) -> call.equals("rename") && name.equals("draft");
    project(input, "remote:" + output).refuses("out.csv cannot be written");
    assertThat(output).hasContent(OLD);
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("in.csv", "out.csv");
  }

  @Test
  void theDirectPathMovesItsPartsOnceAndKeepsTheOldOutputWhenTheyCannotMove() {
    String from = "remote:" + folder.resolve("lists");
    String to = "remote:" + folder.resolve("out");
    spark.range(30).selectExpr("array(float(id), 1f, 2f) AS v").write().parquet(from);
    // On an object store each rename is a copy.
    Remote.denies = (call, name) -> call.equals("rename") && !name.matches("draft|journal.json");
    Cli first = Cli.run("project", "--input", from, "--output", to, "--k", 1, "--verbose");
    assertThat(first.succeeds().err()).contains("Taking the direct path");
    List<Row> old = spark.read().parquet(to).collectAsList();

    Remote.denies = (call, name) -> call.equals("rename") && name.equals("draft");
    project(from, to).refuses("out cannot be written");

    assertThat(spark.read().parquet(to).collectAsList()).hasSize(30).isEqualTo(old);
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("in.csv", "lists", "out");
  }

  @Test
  void anOldOutputThatCannotComeBackIsNamed() throws IOException {
    Files.writeString(output, OLD);
    Remote.denies = (call, name) -> call.equals("rename") && !name.equals("out.csv");
    Cli run = project(input, "remote:" + output);
    try (Stream<Path> files = Files.list(folder)) {
      Path aside = files.filter(file -> !file.equals(input)).findAny().orElseThrow();
      assertThat(aside).hasContent(OLD);
      run.refuses("the old one is at remote:" + aside);
    }
  }

  @Test
  void whicheverRenameFailsTheOldSetStaysWhole() throws IOException {
    Object[] job = {
      "project",
      "--input",
      input,
      "--output",
      "remote:" + folder + "/o.npy",
      "--save-model",
      "remote:" + folder + "/m",
      "--overwrite",
      "--k",
      2
    };
    Cli.run(job).succeeds();
    List<Path> files =
        Stream.of("o.npy", "o.npy.kept.csv", "m/metadata/part-00000").map(folder::resolve).toList();
    List<byte[]> old = new ArrayList<>();
    for (Path file : files) {
      old.add(Files.readAllBytes(file));
    }
    DataFiles.clusters(input, 12, 4, 1, "b");

    // Three old ones go aside, and three drafts take their names.
    for (int failing = 1; failing <= 6; failing++) {
      AtomicInteger left = new AtomicInteger(failing);
      Remote.denies =
          (call, name) ->
              call.equals("rename")
                  && name.matches("draft|o\\.npy.*|m")
                  && left.decrementAndGet() == 0;
      Cli.run(job).refuses("cannot be written");
      for (int i = 0; i < files.size(); i++) {
        assertThat(files.get(i)).hasBinaryContent(old.get(i));
      }
      assertThat(folder.toFile().list()).hasSize(4);
    }
  }

  private Object[] encode(Path work, int seed, String... more) {
    Object[] words = {
      "project",
      "--input",
      input,
      "--bits",
      4,
      "--seed",
      seed,
      "--output",
      "remote:" + work + "/codes",
      "--save-model",
      "remote:" + work + "/models/quantizer"
    };
    return ArrayUtils.addAll(words, (Object[]) more);
  }

  private void requireCodesOfTheirModel(Path work, int seed) {
    RandomQuantizerModel model = RandomQuantizerModel.load(work + "/models/quantizer");
    assertThat(model.getSeed()).isEqualTo(seed);
    assertThat(
            model.inverseTransform(spark.read().parquet(work + "/codes"), "back").collectAsList())
        .hasSize(10);
    assertThat(work.toFile().list()).containsExactlyInAnyOrder("codes", "models");
    assertThat(work.resolve("models").toFile().list()).containsExactly("quantizer");
  }

  /** A copy of the folder, made just before a rename, is what a kill at that moment leaves. */
  @Test
  void theNextRunFinishesASwapThatWasKilledAtAnyRename() throws IOException {
    Path work = folder.resolve("work");
    Cli.run(encode(work, 1)).succeeds();
    List<File> killed = new ArrayList<>();
    Remote.denies =
        (call, name) -> {
          if (call.equals("rename") && name.matches("quantizer|journal.json|draft")) {
            killed.add(folder.resolve("killed" + killed.size()).toFile());
            assertThatCode(
                    () -> FileUtils.copyDirectory(work.toFile(), killed.get(killed.size() - 1)))
                .doesNotThrowAnyException();
          }
          return false;
        };
    Cli.run(encode(work, 2, "--overwrite")).succeeds();
    Remote.denies = (call, name) -> false;

    assertThat(killed).hasSizeGreaterThanOrEqualTo(3);
    for (File state : killed) {
      FileUtils.deleteDirectory(work.toFile());
      FileUtils.copyDirectory(state, work.toFile());
      Cli.run(encode(work, 3)).refuses("now finished", "already exists");
      requireCodesOfTheirModel(work, 2);
    }

    FileUtils.deleteDirectory(work.toFile());
    FileUtils.copyDirectory(killed.get(0), work.toFile());
    Path mine =
        Files.writeString(Files.createDirectory(work.resolve("codes")).resolve("mine.txt"), "mine");
    Cli.run(encode(work, 3, "--overwrite")).refuses("other files have been put there");
    assertThat(mine).hasContent("mine");
  }

  @Test
  void aSwapWithoutAJournalIsUndoneAndAUsersBackupIsLeftAlone() throws IOException {
    Path work = folder.resolve("work");
    Cli.run(encode(work, 1)).succeeds();
    Files.move(work.resolve("codes"), work.resolve("codes.old-1234abcd"));
    Files.move(work.resolve("models/quantizer"), work.resolve("models/quantizer.old-1234abcd"));
    Files.createDirectories(work.resolve("models/quantizer/metadata"));

    Cli.run(encode(work, 3)).refuses("now undone", "already exists");
    requireCodesOfTheirModel(work, 1);

    Files.move(work.resolve("codes"), work.resolve("codes.old-20240131"));
    Cli.run(encode(work, 3, "--overwrite")).succeeds();
    assertThat(work.resolve("codes.old-20240131")).isNotEmptyDirectory();
  }

  @Test
  void aFolderIsReadThoughLookingAboveItFails() {
    String from = "remote:" + folder.resolve("lists");
    spark.range(30).selectExpr("array(float(id), 1f, 2f) AS v").write().parquet(from);
    Remote.volume = folder.resolve("lists").toString();
    assertThat(project(from, output).succeeds().out()).contains("Projected 30 rows");
  }
}
