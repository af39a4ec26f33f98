package lowdim.internal.ml.saving;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import lowdim.internal.core.linalg.Matrices;
import lowdim.internal.core.spec.ModelState;
import lowdim.internal.ml.storage.FileSystems;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetReader;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.hadoop.example.GroupReadSupport;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.hadoop.util.HadoopOutputFile;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;

/**
 * A model's state as a Parquet table, with long arrays of numbers cut into rows of modest size. The
 * driver writes and reads it itself, since Spark limits what a task may carry or return.
 */
final class StateTable {
  private static final MessageType SCHEMA =
      MessageTypeParser.parseMessageType(
          """
          message state {
            optional binary name (STRING);
            optional int32 part;
            optional group numbers (LIST) { repeated group list { optional double element; } }
            optional group texts (LIST) { repeated group list { optional binary element (STRING); } }
          }""");
  private static final int PART_LENGTH = 1 << 14;
  private static final long ROW_GROUP_BYTES = 16 << 20;

  private StateTable() {}

  static void write(Configuration configuration, ModelState state, Path folder) throws IOException {
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(
                HadoopOutputFile.fromPath(new Path(folder, "part-00000.parquet"), configuration))
            .withConf(configuration)
            .withType(SCHEMA)
            .withCompressionCodec(CompressionCodecName.SNAPPY)
            .withDictionaryEncoding(false)
            .withRowGroupSize(ROW_GROUP_BYTES)
            .build()) {
      for (Map.Entry<String, double[]> entry : state.numbers.entrySet()) {
        double[] values = entry.getValue();
        for (int from = 0; from == 0 || from < values.length; from += PART_LENGTH) {
          Group row = row(entry.getKey(), from / PART_LENGTH);
          Group list = row.addGroup("numbers");
          Arrays.stream(values, from, Math.min(values.length, from + PART_LENGTH))
              .forEach(value -> list.addGroup(0).add(0, value));
          writer.write(row);
        }
      }
      for (Map.Entry<String, String[]> entry : state.texts.entrySet()) {
        Group row = row(entry.getKey(), 0);
        Group list = row.addGroup("texts");
        Arrays.stream(entry.getValue()).forEach(text -> list.addGroup(0).add(0, text));
        writer.write(row);
      }
    }
  }

  private static Group row(String name, int part) {
    return new SimpleGroup(SCHEMA).append("name", name).append("part", part);
  }

  static ModelState read(Configuration configuration, Path folder) throws IOException {
    Map<String, TreeMap<Integer, double[]>> parts = new HashMap<>();
    TreeMap<String, String[]> texts = new TreeMap<>();
    forEachRow(
        configuration,
        folder,
        row -> {
          String name = row.getString("name", 0);
          if (row.getFieldRepetitionCount("numbers") == 0) {
            texts.put(
                name,
                elements(row, "texts").map(text -> text.getString(0, 0)).toArray(String[]::new));
          } else {
            parts
                .computeIfAbsent(name, first -> new TreeMap<>())
                .put(row.getInteger("part", 0), doubles(row, "numbers"));
          }
        });
    TreeMap<String, double[]> numbers = new TreeMap<>();
    parts.forEach(
        (name, inOrder) ->
            numbers.put(name, Matrices.flatten(inOrder.values().toArray(double[][]::new))));
    return new ModelState(numbers, texts);
  }

  /**
   * The dense matrix that MLlib's PCAModel saves in its own table, as one array for each feature.
   */
  static double[][] readComponents(Configuration configuration, Path folder) throws IOException {
    List<Group> rows = new ArrayList<>();
    forEachRow(configuration, folder, rows::add);
    Group matrix = rows.get(0).getGroup("pc", 0);
    double[] values = doubles(matrix, "values");
    return matrix.getBoolean("isTransposed", 0)
        ? Matrices.rows(values, matrix.getInteger("numCols", 0))
        : Matrices.transpose(Matrices.rows(values, matrix.getInteger("numRows", 0)));
  }

  private static void forEachRow(Configuration configuration, Path folder, Consumer<Group> action)
      throws IOException {
    for (FileStatus file :
        FileSystems.of(folder, configuration)
            .listStatus(folder, path -> path.getName().startsWith("part-"))) {
      try (ParquetReader<Group> reader =
          ParquetReader.builder(new GroupReadSupport(), file.getPath())
              .withConf(configuration)
              .build()) {
        for (Group row = reader.read(); row != null; row = reader.read()) {
          action.accept(row);
        }
      }
    }
  }

  private static double[] doubles(Group row, String column) {
    return elements(row, column).mapToDouble(number -> number.getDouble(0, 0)).toArray();
  }

  /** By position, since Spark's legacy layout of lists has other names. */
  private static Stream<Group> elements(Group row, String column) {
    Group list = row.getGroup(column, 0);
    return IntStream.range(0, list.getFieldRepetitionCount(0)).mapToObj(i -> list.getGroup(0, i));
  }
}
