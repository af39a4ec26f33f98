package lowdim.internal.io.csv;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.io.Folder;
import lowdim.internal.io.Read;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvTest {
  private static final String CLEAN =
      "label,u,v,w\nash,2.5,-1,1500.25\nelm,0,8,0.375\nash,-3.75,6,2\n";
  private static final double[][] VALUES = {{2.5, -1, 1500.25}, {0, 8, 0.375}, {-3.75, 6, 2}};

  private Folder folder;

  @BeforeEach
  void makeFolder(@TempDir Path root) {
    folder = new Folder(root);
  }

  private Read read(String text) {
    return read(text, new ReadOptions());
  }

  private Read read(String text, ReadOptions options) {
    return Read.of(folder.text("data.csv", text), options);
  }

  static Stream<Arguments> spellings() {
    return Stream.of(
        arguments("clean", CLEAN),
        arguments("no last line end", CLEAN.strip()),
        arguments("CR", CLEAN.replace('\n', '\r')),
        arguments("CR CR LF", CLEAN.replace("\n", "\r\r\n")),
        arguments(
            "European", "\ufeff" + CLEAN.replace(',', ';').replace('.', ',').replace("\n", "\r\n")),
        arguments("sep line", "sep=;\n" + CLEAN.replace(',', ';')),
        arguments("tabs", CLEAN.replace(',', '\t')),
        arguments("pipes", CLEAN.replace(",", " | ")),
        arguments("aligned", CLEAN.replace(",", "   ").replace("\n", " \n  ")),
        arguments("spaces after commas", CLEAN.replace(",", ", ")),
        arguments("all quoted", CLEAN.replaceAll("[^,\n]+", "\"$0\"")),
        arguments("single quotes", CLEAN.replaceAll("[a-z]+", "'$0'")),
        arguments("quoted decimal commas", CLEAN.replaceAll("(-?\\d+)\\.(\\d+)", "\"$1,$2\"")),
        arguments("grouped", CLEAN.replace("1500.25", "\"1,500.25\"")),
        arguments(
            "grouped European", CLEAN.replace(',', ';').replace('.', ',').replace("1500", "1.500")),
        arguments("typeset", CLEAN.replace("-", "\u2212").replace("1500", "1\u202f500")),
        arguments("exponents", CLEAN.replace("1500.25", "+1.50025E+03").replace("0.375", ".375")),
        arguments("trailing separators", CLEAN.replace("\n", ",,\n")),
        arguments("trailing separators in rows", CLEAN.replaceAll("(\\d)\n", "$1,\n")),
        arguments("title", "Trees, by plot\n\n" + CLEAN),
        arguments("title just above", "Trees, by plot\n" + CLEAN),
        arguments("padded title", "Trees,,,\nYear,2024,,\n,,,\n" + CLEAN),
        arguments("comments", "# one, two, three, four\n# 2024\n" + CLEAN + "# end\n"),
        arguments("header as a comment", "# " + CLEAN),
        arguments("gaps", CLEAN.replace("\nelm", "\n\n,,,\n  \nelm") + "\n\u001a"),
        arguments("joined files", CLEAN.replace("\nelm", "\n\ufefflabel,u,v,w\nelm")),
        arguments(
            "pandas index",
            ",label,u,v,w\n0,ash,2.5,-1,1500.25\n1,elm,0,8,0.375\n2,ash,-3.75,6,2\n"),
        arguments(
            "R row names",
            "\"label\" \"u\" \"v\" \"w\"\n\"1\" \"ash\" 2.5 -1 1500.25\n\"2\" \"elm\" 0 8 0.375\n\"3\" \"ash\" -3.75 6 2\n"),
        arguments("numbers as names", CLEAN.replace("u,v,w", "400,410,435")),
        arguments("repeated names", CLEAN.replace("u,v,w", "u,U,u")),
        arguments(
            "ids and dates",
            "plot_id,zip,day,label,u,v,w\n1,02134,2024-01-31,ash,2.5,-1,1500.25\n2,90210,2024-02-01,elm,0,8,0.375\n3,10001,2024-02-02,ash,-3.75,6,2\n"),
        arguments(
            "Python lists",
            "label,e\nash,\"[2.5, -1, 1500.25]\"\nelm,\"[0, 8, 0.375]\"\nash,\"[np.float32(-3.75), 6, 2]\"\n"),
        arguments(
            "NumPy arrays",
            "label,e\nash,\"[ 2.5 -1.\n 1500.25]\"\nelm,[0. 8. 0.375]\nash,[-3.75e+00  6.  2.]\n"),
        arguments(
            "lists among tabs",
            "label\te\nash\t[2.5,-1,1500.25]\nelm\t(3,[1,2],[8,0.375])\nash\t{-3.75,6,2}\n"));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("spellings")
  void everySpellingGivesTheCleanValues(String name, String text) {
    Read read = read(text);
    assertThat(read.vectors()).isDeepEqualTo(VALUES);
    assertThat(read.column("label")).containsExactly("ash", "elm", "ash");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16", "x-UTF-16LE-BOM", "X-UTF-32LE-BOM"})
  void utf8AndAByteOrderMarkNeedNoFlag(String charset) {
    byte[] bytes = CLEAN.replace("elm", "fr\u00eane \u20ac").getBytes(Charset.forName(charset));
    for (byte[] stored : List.of(bytes, Folder.gzip(bytes))) {
      Read read = Read.of(folder.bytes("data.txt", stored));
      assertThat(read.vectors()).isDeepEqualTo(VALUES);
      assertThat(read.column("label")).containsExactly("ash", "fr\u00eane \u20ac", "ash");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"windows-1251", "EUC-JP"})
  void otherCodePagesNeedTheFlag(String name) {
    Charset charset = Charset.forName(name);
    String elm = "\u0432\u044f\u0437";
    Path file =
        folder.bytes(
            "data.csv",
            CLEAN.replace("elm", elm).replace(",v,", "," + elm + ",").getBytes(charset));
    assertThat(Read.refusal(() -> Read.of(file))).contains("line 1", "--encoding");
    Read read = Read.of(file, new ReadOptions().with(ReadFlag.ENCODING, name));
    assertThat(read.column("label")).containsExactly("ash", elm, "ash");
    assertThat(read.layout().featureNames()).containsExactly("u", elm, "w");
  }

  @ParameterizedTest
  @ValueSource(strings = {"windows-1250", "windows-1252", "UTF-16LE"})
  void noEncodingIsGuessedAndNoRowIsSkippedForIt(String name) {
    String text = "x,name\n" + "1,ash\n".repeat(1500) + "2,Du\u0161an\n";
    Path file = folder.bytes("late.csv", text.getBytes(Charset.forName(name)));

    assertThat(
            Read.refusal(() -> Read.of(file, new ReadOptions().with(ReadFlag.SKIP_INVALID, true))))
        .contains(name.startsWith("UTF") ? "late.csv" : "line 1502", "--encoding");
    assertThat(
            Read.inPieces(file, new ReadOptions().with(ReadFlag.ENCODING, name), 3).column("name"))
        .hasSize(1501)
        .endsWith("Du\u0161an");
  }

  @Test
  void onlyALastRowIsOneOfTotals() {
    String rows = "label,x\n" + "mean,1\n".repeat(1200);
    for (String end : List.of("sum,2\nmean,3\n", "sum,2\nsum,3\n")) {
      assertThat(read(rows + end).column("label")).hasSize(1202).contains("sum");
    }
    Read withNote =
        read(
            rows + "Sum,1200\n\nSource: a survey\n",
            new ReadOptions().with(ReadFlag.SKIP_INVALID, true));
    assertThat(withNote.rows()).hasSize(1200);
    assertThat(withNote.rejected()).extracting(Parsed.Rejected::line).containsExactly(1202L, 1204L);
  }

  static Stream<Arguments> faults() {
    return Stream.of(
        arguments(
            CLEAN.replace(",8,", ",,"),
            List.of("data.csv, line 3", "column 'v' is empty", "--on-invalid skip")),
        arguments(CLEAN.replace("0.375", "O.375"), List.of("line 3", "column 'w'", "'O.375'")),
        arguments(CLEAN.replace("2.5", "NaN"), List.of("line 2", "'NaN'")),
        arguments(CLEAN.replace("2.5", "1e999"), List.of("line 2", "'1e999'")),
        arguments(CLEAN.replace("2.5", "2.5f"), List.of("line 2", "'2.5f'")),
        arguments(CLEAN.replace("2.5,-1,1500.25", "NA,NA,NA"), List.of("line 2", "'NA'")),
        arguments(CLEAN.replace(",1500.25", ""), List.of("line 2", "3 cells", "header has 4")),
        arguments(CLEAN.replace(",2\n", ",2,9\n"), List.of("line 4", "5 cells", "header has 4")),
        arguments(CLEAN.replace("elm", "\"elm"), List.of("line 3", "quote", "--quote none")),
        arguments("ash,1\nelm,1,2,3,4\nash,5,6,7,9\nelm,1,1,1,1\n", List.of("line 1", "2 cells")),
        arguments("ash,NA,NA\nelm,1,2\nash,5,7\n", List.of("line 1", "'NA'")),
        arguments(
            "a,b\n1,5,2,5\n3,5,4,5\n",
            List.of("2 cells on line 1", "--skip-lines 1", "--separator")),
        arguments("a;b\n1.234;5\n2.500;6\n", List.of("'1.234'", "--decimal")),
        arguments("a\tb\n1,234\t5\n2,500\t6\n", List.of("'1,234'", "--decimal")),
        arguments("0,1,2\n7,3,9\n4,4,1\n", List.of("--header", "--no-header")),
        arguments(
            "e\n\"[1, 2, 3]\"\n\"[1, 2]\"\n\"[4, 5, 6]\"\n",
            List.of("line 3", "2 values instead of 3")),
        arguments("e\n[1 2 ... 8 9]\n[1 2 ... 8 9]\n", List.of("line 2", "tolist()")),
        arguments("leaf,400,410,420\nash,5,1,7\n", List.of("line 1", "--header")),
        arguments(CLEAN + "Total,-1.25,13,1502.625", List.of("line 5", "--keep-totals")),
        arguments("a,b\nx,y\n", List.of("no numeric column")),
        arguments("PK\3\4sheet", List.of(".xlsx", "CSV")));
  }

  @ParameterizedTest
  @MethodSource("faults")
  void faultsNameTheirPlaceAndRemedy(String text, List<String> phrases) {
    assertThat(Read.refusal(() -> read(text))).contains(phrases);
  }

  @Test
  void flagsOverrideGuesses() {
    assertThat(
            read(CLEAN + "Total,1,2,4", new ReadOptions().with(ReadFlag.KEEP_TOTALS, true)).rows())
        .hasSize(4);
    String doubtful = "a;b\n1.234;5\n";
    assertThat(read(doubtful, new ReadOptions().with(ReadFlag.DECIMAL, ',')).vectors()[0])
        .containsExactly(1234, 5);
    assertThat(read(doubtful, new ReadOptions().with(ReadFlag.DECIMAL, '.')).vectors()[0])
        .containsExactly(1.234, 5);
    assertThat(read("0,1,2\n7,3,9\n", new ReadOptions().with(ReadFlag.HEADER, true)).rows())
        .hasSize(1);
    assertThat(read("0,1,2\n7,3,9\n", new ReadOptions().with(ReadFlag.HEADER, false)).rows())
        .hasSize(2);
    assertThat(read("1,5\n2,5\n", new ReadOptions().with(ReadFlag.SEPARATOR, ';')).vectors()[1])
        .containsExactly(2.5);
    assertThat(read("\"9,9,9\n" + CLEAN, new ReadOptions().with(ReadFlag.SKIP_LINES, 1)).vectors())
        .isDeepEqualTo(VALUES);
    assertThat(
            read(CLEAN.replace("elm", "\"elm"), new ReadOptions().with(ReadFlag.QUOTE, '\0'))
                .column("label"))
        .contains("\"elm");
    assertThat(
            read("id,x\n4,5\n", new ReadOptions().with(ReadFlag.FEATURES, List.of("id", "x")))
                .vectors()[0])
        .containsExactly(4, 5);
  }

  @Test
  void columnsAreChosenByNamePositionRangeOrPattern() {
    String text = " Tree Kind ,px1,px2,px3,age\nash,1,5,2,40\n";
    for (List<String> choice :
        List.of(List.of("px*"), List.of("2-4"), List.of("PX1..px3"), List.of("px1", "3", "px3"))) {
      Read read =
          read(
              text,
              new ReadOptions().with(ReadFlag.LABEL, "tree_kind").with(ReadFlag.FEATURES, choice));
      assertThat(read.vectors()[0]).containsExactly(1, 5, 2);
      assertThat(read.carried()).containsExactly("Tree Kind", "age");
    }
    assertThat(read(text, new ReadOptions().with(ReadFlag.KEEP, List.of("age"))).layout().width())
        .isEqualTo(3);
    assertThat(Read.refusal(() -> read(text, new ReadOptions().with(ReadFlag.LABEL, "kind"))))
        .contains("--label 'kind'", "Tree Kind, px1");
  }

  @Test
  void aStrayByteInUtf8IsNotTakenForACodePage() {
    byte[] bytes = "x,note\n1,caf\u00e9 au?lait\n".getBytes(StandardCharsets.UTF_8);
    bytes[bytes.length - 6] = (byte) 0xeb;
    assertThat(Read.refusal(() -> Read.of(folder.bytes("a.csv", bytes))))
        .contains("line 2", "--encoding");
  }

  @Test
  void aFileWithoutHeaderLosesNoRow() {
    Read read =
        read(CLEAN.substring(CLEAN.indexOf('\n') + 1), new ReadOptions().with(ReadFlag.LABEL, "1"));
    assertThat(read.vectors()).isDeepEqualTo(VALUES);
    assertThat(read.column("c1")).containsExactly("ash", "elm", "ash");
    for (String twoRows : List.of("1,2,3\n4,5,6\n", "no,1,5\nyes,3,4\n", "0,1\n0.5,0.25\n")) {
      assertThat(read(twoRows).rows()).hasSize(2);
    }
  }

  @Test
  void pandasDefaultNamesAndYearsAreAHeader() {
    assertThat(read("land,2019,2020,2021\nPeru,5,1,7\n").layout().featureNames())
        .containsExactly("2019", "2020", "2021");
    assertThat(read("0,1,2\n1.0,2.5,0.0\n").rows()).hasSize(1);
    Read read = read(",0,1\n0,0.5,3\n1,1.5,4\n");
    assertThat(read.vectors()).isDeepEqualTo(new double[][] {{0.5, 3}, {1.5, 4}});
    assertThat(read.said()).contains("index");
  }

  @Test
  void keptTextComesThroughWhole() {
    Read read =
        read(
            "ID,x,note\n007,1,\"a \"\"b\"\",\r\n\r\nc\"\n008,2,\n009,3,\"\"\n010,4,5\" nail\n011,5,\"Big\" Joe\n");
    assertThat(read.column("ID")).containsExactly("007", "008", "009", "010", "011");
    assertThat(read.column("note"))
        .containsExactly("a \"b\",\r\n\r\nc", null, "", "5\" nail", "\"Big\" Joe");
    assertThat(read("x,note\n1,\"say \\\"hi\\\", \\\\ ok\"\n").column("note"))
        .containsExactly("say \"hi\", \\ ok");
    assertThat(read("x, note\n1, a\n").column("note")).containsExactly("a");
    assertThat(read("x,note\n1, a\n2,b\n").column("note")).containsExactly(" a", "b");
    assertThat(read("x,note\n1,\"C:\\temp\\\"\n").column("note")).containsExactly("C:\\temp\\");
  }

  @Test
  void partsHaveAHeaderEachInAnyOrder() {
    folder.text("parts/part0.csv", "label,u,v,w\n");
    folder.text("parts/part1.csv", "label,u,v,w\nash,2.5,-1,1500.25\n");
    folder.bytes(
        "parts/part2.csv.gz",
        Folder.gzip("Title\nW,v,u,Label\n0.375,8,0,elm\n".getBytes(StandardCharsets.UTF_16)));
    folder.text("parts/part10.csv", "ash,-3.75,6,2\n");
    folder.text("parts/_SUCCESS", "");
    folder.text("parts/README.md", "Trees");
    Read read = Read.of(folder.root().resolve("parts"));
    assertThat(read.vectors()).isDeepEqualTo(VALUES);
    assertThat(read.said()).contains("README.md");
    folder.text("parts/part11.csv", "label,u,v,z\nash,1,2,3\n");
    assertThat(Read.refusal(() -> Read.of(folder.root().resolve("parts"))))
        .contains("part11.csv", "header");
    folder.text("parts/part11.csv", "k,l,m,n\nash,1,2,3\n");
    assertThat(
            Read.refusal(
                () ->
                    Read.of(
                        folder.root().resolve("parts"),
                        new ReadOptions().with(ReadFlag.SKIP_INVALID, true))))
        .contains("part11.csv", "header");
  }

  @Test
  void aSecondFileIsMatchedByName() {
    Layout first = Layout.fromJson(read(CLEAN).layout().toJson());
    Path shuffled = folder.text("test.csv", "W,extra,u,v,label\n3,9,1,2,elm\n");
    assertThat(Read.of(shuffled, new ReadOptions(), first).vectors()[0]).containsExactly(1, 2, 3);
    Path other = folder.text("other.csv", "label,u,v,z\nelm,1,2,3\n");
    assertThat(Read.refusal(() -> Read.of(other, new ReadOptions(), first)))
        .contains("lacks 1 column", ": w.");
  }

  @ParameterizedTest
  @ValueSource(ints = {20_481, 50_000})
  void wideFilesAreRead(int width) {
    String header =
        IntStream.range(0, width).mapToObj(j -> "g" + j).collect(Collectors.joining(","));
    double[] values = new Random(width).doubles(width).toArray();
    String row = Arrays.stream(values).mapToObj(Double::toString).collect(Collectors.joining(","));
    assertThat(read(header + "\n" + row + "\n" + row).vectors())
        .isDeepEqualTo(new double[][] {values, values});
  }

  @Test
  void randomTablesSurviveAnyDialectAndAnyCut() {
    for (int seed = 0; seed < 25; seed++) {
      Random random = new Random(seed);
      String separator = List.of(",", ";", "\t", "|").get(random.nextInt(4));
      String end = List.of("\n", "\r\n", "\r").get(random.nextInt(3));
      boolean comma = !separator.equals(",") && random.nextBoolean();
      StringBuilder text = new StringBuilder(String.join(separator, "note", "x", "y") + end);
      List<String> notes = new ArrayList<>();
      double[][] values = new double[40][];
      for (int i = 0; i < values.length; i++) {
        // Notes that look like rows would fool a reader that starts inside them.
        String[] pieces = {
          "\"", end, separator, "a" + separator + "1" + separator + "2" + end, "\u00e9", " "
        };
        notes.add(
            "n"
                + random
                    .ints(random.nextInt(6), 0, pieces.length)
                    .mapToObj(p -> pieces[p])
                    .collect(Collectors.joining()));
        values[i] =
            new double[] {
              random.nextGaussian() * Math.pow(10, random.nextInt(40) - 20), random.nextInt(99)
            };
        String numbers = values[i][0] + separator + (int) values[i][1];
        text.append(
            '"'
                + notes.get(i).replace("\"", "\"\"")
                + '"'
                + separator
                + (comma ? numbers.replace('.', ',') : numbers)
                + end);
      }
      Read read =
          Read.inPieces(
              folder.text("random.csv", text.toString()),
              new ReadOptions(),
              2 + random.nextInt(12));
      assertThat(read.partitions()).isGreaterThan(1);
      assertThat(read.vectors()).as("seed %d", seed).isDeepEqualTo(values);
      assertThat(read.column("note")).as("seed %d", seed).isEqualTo(notes);
    }
  }

  @Test
  void aLineEndInsideQuotesSurvivesTheEndOfTheBuffer() {
    for (String end : List.of("\r", "\n", "\r\n")) {
      for (int length = (1 << 16) - 13; length < (1 << 16) - 8; length++) {
        String note = "n ".repeat(length).substring(0, length) + end + "b";

        assertThat(read("x,note\n1,\"" + note + "\"\n2,c\n").column("note"))
            .containsExactly(note, "c");
      }
    }
  }

  @Test
  void aFaultDeepInAFileHasItsLine() {
    Path file =
        folder.text(
            "deep.csv",
            "note,x\n" + "\"two\nlines\",1\n\n".repeat(50) + "z,oops\n" + "z,1\n".repeat(9));
    assertThat(Read.refusal(() -> Read.inPieces(file, new ReadOptions(), 7))).contains("line 152:");
  }

  @ParameterizedTest
  @ValueSource(ints = {7, 128, 1000})
  void aVectorThatNumPyWrappedOverLinesIsOneCell(int width) {
    double[][] rows = new double[5][];
    Arrays.setAll(rows, r -> new Random(r).doubles(width, -9, 9).toArray());
    StringBuilder text = new StringBuilder("id,emb\n");
    for (int r = 0; r < rows.length; r++) {
      text.append(r).append(",\"[");
      for (int j = 0; j < width; j++) {
        text.append(j == 0 ? "" : j % 6 == 0 ? "\n " : " ").append(rows[r][j]);
      }
      text.append("]\"\n");
    }
    assertThat(Read.of(folder.text("emb.csv", text.toString())).vectors()).isDeepEqualTo(rows);
  }
}
