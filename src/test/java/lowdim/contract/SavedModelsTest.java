package lowdim.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import lowdim.internal.BadInputException;
import lowdim.internal.ml.saving.StageReader;
import lowdim.testing.LocalSpark;
import org.apache.commons.io.FileUtils;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Models saved in each format keep opening, and seeds keep their meaning. See docs/saving.md. */
class SavedModelsTest {
  private static final Path FORMAT_1 = Path.of("src/test/resources/models/format-1");
  private static final Path CODES_2 = FORMAT_1.resolveSibling("codes-2");
  private static final ObjectMapper JSON = new ObjectMapper();

  @TempDir Path folder;

  @ParameterizedTest(name = "{0}")
  @MethodSource("lowdim.contract.Specimen#withVariants")
  void aModelOfFormat1OpensAndItsSeedGivesItAgain(Specimen specimen) throws IOException {
    Path saved = FORMAT_1.resolve(specimen.name);
    if (specimen.name.matches("quantize.*|knn-shortlist|neighbors-codes")) {
      // A model that made codes of version 1 goes on making them, and a new fit makes version 2.
      if (!specimen.name.equals("quantize-groups")) {
        assertThat(Specimen.output(load(saved))).isEqualTo(output(saved));
      }
      saved = CODES_2.resolve(specimen.name);
    }
    if (Boolean.getBoolean("lowdim.addModels") && !Files.exists(saved)) {
      add(specimen, saved);
    }
    assertThat(saved).as("a saved model, which -Dlowdim.addModels=true adds").exists();
    double[] expected = output(saved);
    assertThat(Specimen.output(load(saved))).isEqualTo(expected);
    if (specimen.name.equals("svm")) {
      // It has no seed, and was stopped far from its minimum, on a path that is no promise.
      return;
    }
    if (specimen.name.equals("evaluation")) {
      // Its split was not stratified. That of "evaluation-stratified" is pinned instead.
      return;
    }
    double[] again = Specimen.output(specimen.model());
    if (specimen.sumsOverAllRows()) {
      assertThat(again).containsExactly(expected, within(1e-9));
    } else {
      assertThat(again).isEqualTo(expected);
    }
  }

  private static double[] output(Path saved) throws IOException {
    return JSON.readValue(saved.resolve("output.json").toFile(), double[].class);
  }

  /** The model above searches so few rows exactly, so its output does not show its cells. */
  @Test
  void savedCellsAreReadWholeAndTheirSeedGivesThemAgain() throws IOException {
    Path saved = FORMAT_1.resolve("neighbors-cells");
    Specimen specimen =
        Variants.ALL.stream().filter(it -> saved.endsWith(it.name)).findFirst().orElseThrow();
    ((MLWritable) load(saved)).save(folder + "/loaded");
    ((MLWritable) specimen.model()).save(folder + "/fitted");

    // The sizes of the cells follow from the rows, and are counted again.
    List<Row> state =
        state(saved).stream()
            .filter(row -> !row.getString(0).matches("cells.(rows|bytes|nonZeros)"))
            .toList();
    assertThat(state).anyMatch(row -> row.getString(0).equals("cells.centres"));
    assertThat(state(folder.resolve("loaded"))).isEqualTo(state);
    assertThat(state(folder.resolve("fitted"))).isEqualTo(state);
  }

  private static List<Row> state(Path model) {
    return LocalSpark.session().read().parquet(model + "/data").collectAsList();
  }

  @Test
  void aNewerFormatIsRefused() throws IOException {
    Path model = copyWithMetadata("\"formatVersion\":1", "\"formatVersion\":2");
    assertThatThrownBy(() -> load(model)).hasMessageContainingAll("format 2", "Upgrade lowdim");
  }

  @Test
  void aChangedParamIsNoticed() throws IOException {
    Path model = copyWithMetadata("\"k\":7", "\"k\":8");
    assertThatThrownBy(() -> load(model)).hasMessageContainingAll("damaged", "checksum");
  }

  @ParameterizedTest
  @ValueSource(strings = {"stratified", "knn"})
  void everyFileThatIsCutShortOrMissingIsNoticed(String name) throws IOException {
    Collection<File> files = FileUtils.listFiles(FORMAT_1.resolve(name).toFile(), null, true);
    files.removeIf(file -> !file.getName().startsWith("part-"));
    assertThat(files).hasSizeGreaterThan(1);
    for (File original : files) {
      Path model = Files.createTempDirectory(folder, name);
      FileUtils.copyDirectory(FORMAT_1.resolve(name).toFile(), model.toFile());
      Path file = model.resolve(FORMAT_1.resolve(name).relativize(original.toPath()));
      Files.write(file, Arrays.copyOf(Files.readAllBytes(file), (int) Files.size(file) / 2));
      assertThatThrownBy(() -> Specimen.output(load(model)))
          .as(file.toString())
          .isInstanceOf(BadInputException.class);
      Files.delete(file);
      assertThatThrownBy(() -> Specimen.output(load(model)))
          .as(file.toString())
          .isInstanceOf(BadInputException.class);
    }
  }

  private Path copyWithMetadata(String before, String after) throws IOException {
    FileUtils.copyDirectory(FORMAT_1.resolve("gaussian").toFile(), folder.toFile());
    Path metadata = folder.resolve("metadata/part-00000");
    Files.writeString(metadata, Files.readString(metadata).replace(before, after));
    return folder;
  }

  private static Transformer load(Path model) {
    return StageReader.loadAny(LocalSpark.session(), model.toString(), Transformer.class);
  }

  private static void add(Specimen specimen, Path saved) throws IOException {
    ((MLWritable) specimen.model()).save(saved.toString());
    JSON.writeValue(saved.resolve("output.json").toFile(), Specimen.output(specimen.model()));
    for (File checksum : FileUtils.listFiles(saved.toFile(), new String[] {"crc"}, true)) {
      Files.delete(checksum.toPath());
    }
  }
}
