package lowdim.internal.io;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What lies in a folder or beside a file, and what is not read at all. */
class FormatsTest {
  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  static Stream<Arguments> foreign() {
    return Stream.of(
        Arguments.of("a", "\u0089HDF\r\n", "HDF5", "h5py"),
        Arguments.of("a.pt", "PK\3\4\0\0model/data.pkl", "PyTorch", "torch.load"),
        Arguments.of("a", "\u0080\4\u0095", "pickle", "numpy.save"),
        Arguments.of("a", "@\0\0\0\0\0\0\0{\"x\"", "safetensors", "numpy.save"),
        Arguments.of("a", "\u00ff\u00ff\u00ff\u00ff\u00b0\1\0\0", "Arrow", "Parquet"),
        Arguments.of("a.index", "IxF2\6\0\0\0", "faiss", "reconstruct_n"),
        Arguments.of("a.bin", "2 1\nthe \0\0\u0080?", "word2vec", "gensim"),
        Arguments.of("a.fbin", "\1\0\0\0\1\0\0\0abcd", ".fbin", "fromfile"),
        Arguments.of(
            "a.npz", "version https://git-lfs.github.com/spec/v1", "Git LFS", "git lfs pull"),
        Arguments.of(
            "a.txt", "% note\n@RELATION r\n@attribute x numeric\n@data\n1,2\n", "ARFF", "CSV"),
        Arguments.of(
            "a.txt", "!Series_title\t\"t\"\n\"ID_REF\"\t\"a\"\n\"g\"\t1\n", "GEO", "read_csv"),
        Arguments.of(
            "a.txt", "--\n-- dump\n\nCOPY t (v) FROM stdin;\n[1,2]\n\\.\n", "SQL dump", "CSV"),
        Arguments.of("a.csv", "<!DOCTYPE html>\n<html>", "HTML", "download"));
  }

  @ParameterizedTest
  @MethodSource
  void foreign(String name, String content, String format, String advice) {
    Path file = folder.bytes(name, content.getBytes(StandardCharsets.ISO_8859_1));

    for (ReadOptions options :
        List.of(
            new ReadOptions(),
            new ReadOptions().with(ReadFlag.FORMAT, "csv").with(ReadFlag.SKIP_INVALID, true))) {
      assertThat(Read.refusal(() -> Read.of(file, options)))
          .contains(format, advice)
          .doesNotContain("skip");
    }
  }

  @Test
  void skippingIsAdvisedOnlyWhereMostRowsAreValid() {
    Path few = folder.text("few.libsvm", "1 a:b\n1 1:2\n1 2:3\n");
    Path gaps = folder.text("gaps.csv", "n,e\n1,\n2,\n3,\"[1, 2]\"\n");
    Path most = folder.text("most.libsvm", "1 1:2\n1 a:b\n1 c:d\n");

    assertThat(Read.refusal(() -> Read.of(few))).contains("line 1", "--on-invalid skip");
    assertThat(Read.refusal(() -> Read.of(gaps))).contains("line 2", "--on-invalid skip");
    assertThat(Read.refusal(() -> Read.of(folder.text("shape.txt", "2 3\n1 5 2\n7 1 4\n"))))
        .endsWith("Pass --skip-lines 1.");
    assertThat(Read.refusal(() -> Read.of(most)))
        .contains("line 2", "--format")
        .doesNotContain("skip");
  }

  @Test
  void aDataSetFolderGivesOneSplit() {
    List.of("README.md", "dataset_infos.json", "CITATION.cff", "set.yaml")
        .forEach(name -> folder.text("hub/" + name, "{}"));
    folder.text("hub/data/train-00000-of-00002.csv", "x\n1\n");
    folder.text("hub/data/train-00001-of-00002.csv", "x\n2\n");
    Path hub = folder.root().resolve("hub");
    assertThat(Read.of(hub).vectors()).isDeepEqualTo(new double[][] {{1}, {2}});

    folder.text("hub/data/eval-00000-of-00001.csv", "x\n3\n");
    assertThat(Read.refusal(() -> Read.of(hub)))
        .contains("splits eval, train", hub + "/data/train-*", hub + "/data/*-of-*");
    assertThat(Read.of(hub.resolve("data/train-*")).rows()).hasSize(2);
    assertThat(Read.of(hub.resolve("data/*-of-*")).rows()).hasSize(3);

    folder.text("plain/iris_train.csv", "x\n1\n");
    folder.text("plain/iris_test.csv", "x\n2\n");
    assertThat(Read.refusal(() -> Read.of(folder.root().resolve("plain"))))
        .contains("splits test, train", "plain/*train*", "plain/*'");
    assertThat(Read.of(folder.root().resolve("plain/*")).rows()).hasSize(2);
  }

  @Test
  void aFileOfLabelsServesEveryFormatAndAnyCut() {
    String labels = folder.text("labels.tsv", "word\tclass\n\"\t0\nb\t\nc\t1\n").toString();
    for (Path file :
        List.of(
            folder.text("a.tsv", "1\t5\n\n2\tx\n3\t1\n"),
            folder.bytes("a.npy", Folder.npy("<f8", "(3, 2)", 1, 5, 2, Double.NaN, 3, 1)),
            folder.text(
                "a.mtx", "%%MatrixMarket matrix array real general\n3 2\n1\n2\n3\n5\nnan\n1\n"))) {
      Read read =
          Read.inPieces(
              file,
              new ReadOptions()
                  .with(ReadFlag.LABELS_FILE, labels)
                  .with(ReadFlag.SKIP_INVALID, true),
              3);

      assertThat(read.partitions()).isGreaterThan(1);
      assertThat(read.rows()).as("%s", file).hasToString("[[0,\",[1.0,5.0]], [1,c,[3.0,1.0]]]");
    }
  }

  @Test
  void labelsMustBeOneForEachRow() {
    assertThat(twoRowsWith(folder.text("y.txt", "label\nash\nelm\n\n")).column("label"))
        .containsExactly("ash", "elm");
    assertThat(twoRowsWith(folder.bytes("y.npy", Folder.npy("<i8", "(2,)", 4, 5))).column("label"))
        .containsExactly("4", "5");
    assertThat(Read.refusal(() -> twoRowsWith(folder.text("y.txt", "oak\nash\nelm\n"))))
        .contains("has 3 rows, but", "a.csv has 2");
    assertThat(Read.refusal(() -> twoRowsWith(folder.text("y.csv", "x,label\n1,a\n2,b\n"))))
        .contains("'x' already");
  }

  private Read twoRowsWith(Path labels) {
    return Read.of(
        folder.text("a.csv", "x\n1\n2\n"),
        new ReadOptions().with(ReadFlag.LABELS_FILE, labels.toString()));
  }
}
