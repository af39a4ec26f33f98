package lowdim.internal.ml.saving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.codes.QuantizerSpec;
import lowdim.internal.core.spec.MapCodec;
import lowdim.internal.core.spec.MapSpec;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.stage.FittedQuantizer;
import lowdim.internal.ml.stage.Stages;
import lowdim.testing.LocalSpark;
import org.apache.commons.io.FileUtils;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.commons.lang3.StringUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.ml.Transformer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Looks inside the models of format 1. */
class ReleasedFilesTest {
  private static final Path FORMAT_1 = Path.of("src/test/resources/models/format-1");

  @Test
  void theCodecWritesWhatTheReleaseWroteAndTheManualNamesAllOfIt() throws IOException {
    Set<Class<?>> kinds = new HashSet<>();
    Set<String> names = new TreeSet<>();
    for (File model : FORMAT_1.toFile().listFiles()) {
      ModelState saved = state(model.toPath());
      if (saved.has("fingerprint")) {
        MapSpec spec = SerializationUtils.clone(MapCodec.decode(saved));
        ModelState again = MapCodec.encode(spec, spec.build());
        assertThat(again).as("%s", model).usingRecursiveComparison().isEqualTo(saved);
        kinds.addAll(List.of(spec.getClass(), spec.first().getClass()));
        Stream.concat(saved.numbers.keySet().stream(), saved.texts.keySet().stream())
            .forEach(name -> names.add("`" + name.replaceFirst("\\d+$", "N") + "`"));
      }
    }
    assertThat(kinds)
        .containsAll(
            Arrays.stream(MapSpec.class.getDeclaredClasses()).filter(Class::isRecord).toList());
    String manual = Files.readString(Path.of("src/main/FORMATS.md"));
    assertThat(StringUtils.substringBetween(manual, "## What a projection stores", "\n## "))
        .contains(names);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "quantize",
        "quantize-bytes-cosine",
        "quantize-projection",
        "../codes-2/quantize-groups"
      })
  void aQuantizerWritesWhatItWroteAndTheManualNamesAllOfIt(String model) throws IOException {
    ModelState saved = state(FORMAT_1.resolve(model).normalize());
    saved.numbers.remove("notes.rows");
    String manual =
        StringUtils.substringBetween(
            Files.readString(Path.of("src/main/FORMATS.md")),
            "## What a quantizer stores",
            "\n## ");

    assertThat(FittedQuantizer.decode(saved).encode()).usingRecursiveComparison().isEqualTo(saved);
    assertThat(manual)
        .contains(
            Stream.concat(saved.numbers.keySet().stream(), saved.texts.keySet().stream())
                .map(name -> "`" + name.replaceFirst("\\..*", ".NAME") + "`")
                .toList());
    assertThatThrownBy(() -> QuantizerSpec.decode(saved.with("codeVersion", 3)))
        .hasMessageContainingAll("version 3", "Upgrade lowdim");
  }

  @ParameterizedTest
  @CsvSource({
    "gaussian, method",
    "relu, activation",
    "convolution, distribution",
    "fourier, fourier",
    "landmark, landmarkKernel"
  })
  void aChoiceFromALaterReleaseAsksForAnUpgrade(String model, String array) throws IOException {
    ModelState later = state(FORMAT_1.resolve(model)).with(array, "novel");
    assertThatThrownBy(() -> MapCodec.decode(later))
        .isInstanceOf(BadInputException.class)
        .hasMessageContainingAll("'novel'", "Upgrade lowdim");
  }

  @Test
  void aMapThatIsNotTheSavedOneIsRefused() throws IOException {
    ModelState other = state(FORMAT_1.resolve("gaussian")).with("seed", "2");
    assertThatThrownBy(() -> MapCodec.verify(other, MapCodec.decode(other).build()))
        .hasMessageContaining("differs from the one that was saved");
  }

  /** Without its defaults, the file is that of a release which lacked those Params. */
  @ParameterizedTest
  @ValueSource(strings = {"gaussian", "supervised-pca", "knn", "svm", "neighbors", "evaluation"})
  void aParamThatTheFileLacksHasItsDefault(String name, @TempDir Path older) throws IOException {
    FileUtils.copyDirectory(FORMAT_1.resolve(name).toFile(), older.toFile());
    File file = older.resolve(SavedFormat.METADATA).toFile();
    ObjectNode metadata = (ObjectNode) SavedFormat.JSON.readTree(file);
    assertThat(metadata.replace("defaultParamMap", SavedFormat.JSON.createObjectNode()))
        .isNotEmpty();
    SavedFormat.JSON.writeValue(
        file, metadata.put("checksum", SavedFormat.checksum(metadata, state(older))));

    assertThat(values(older)).isEqualTo(values(FORMAT_1.resolve(name)));
  }

  private static Map<String, String> values(Path model) {
    Transformer loaded =
        StageReader.loadAny(LocalSpark.session(), model.toString(), Transformer.class);
    Stages.release(loaded);
    return Stages.values(loaded);
  }

  private static ModelState state(Path model) throws IOException {
    return StateTable.read(
        new Configuration(),
        new org.apache.hadoop.fs.Path(model.resolve(SavedFormat.DATA).toUri()));
  }
}
