package lowdim.internal.io.parquet;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import lowdim.cli.Cli;
import lowdim.internal.io.Folder;
import lowdim.testing.LocalSpark;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnWriteStore;
import org.apache.parquet.column.ParquetProperties;
import org.apache.parquet.crypto.ColumnEncryptionProperties;
import org.apache.parquet.crypto.FileEncryptionProperties;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.CodecFactory;
import org.apache.parquet.hadoop.ColumnChunkPageWriteStore;
import org.apache.parquet.hadoop.ParquetFileWriter;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.hadoop.metadata.ColumnPath;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.hadoop.util.HadoopOutputFile;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Parquet with columns that Spark refuses or misreads, as other programs write it. */
class OtherWritersTest {
  private static final String LIST =
      "optional group v (LIST) { repeated group %s { optional float element; } }";

  @TempDir Path folder;

  private Cli run(String command) {
    return Cli.run(
        (Object[])
            (command + " --output @out.csv --overwrite").replace("@", folder + "/").split(" "));
  }

  private List<String> lines(String command) throws IOException {
    run(command).succeeds();
    return Files.readAllLines(folder.resolve("out.csv"));
  }

  /** Row i has the id i and the vector i, 5. */
  private void write(
      String other, String entry, Consumer<Group> fill, FileEncryptionProperties keys)
      throws IOException {
    MessageType schema =
        MessageTypeParser.parseMessageType(
            "message m { required int64 id; " + other + LIST.formatted(entry) + " }");
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(new org.apache.hadoop.fs.Path(folder + "/in.parquet"))
            .withType(schema)
            .withEncryption(keys)
            .build()) {
      for (long i = 0; i < 2; i++) {
        Group row = new SimpleGroup(schema).append("id", i);
        fill.accept(row);
        Group list = row.addGroup("v");
        list.addGroup(entry).append("element", (float) i);
        list.addGroup(entry).append("element", 5f);
        writer.write(row);
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "fixed_len_byte_array(16) key (UUID)|UUID",
        "int64 key (TIME(NANOS,false))|TIME",
        "int64 key|encrypted"
      })
  void aColumnThatSparkCannotReadStopsOnlyAJobThatNeedsIt(String column, String cause)
      throws IOException {
    ColumnPath path = ColumnPath.get("key");
    FileEncryptionProperties keys =
        !cause.equals("encrypted")
            ? null
            : FileEncryptionProperties.builder("fedcba9876543210".getBytes(StandardCharsets.UTF_8))
                .withPlaintextFooter()
                .withEncryptedColumns(
                    Map.of(
                        path,
                        ColumnEncryptionProperties.builder(path)
                            .withKey("0123456789abcdef".getBytes(StandardCharsets.UTF_8))
                            .build()))
                .build();
    write(
        "required " + column + ";",
        "list",
        row -> {
          if (cause.equals("UUID")) {
            row.add("key", Binary.fromString("0123456789abcdef"));
          } else {
            row.add("key", 7L);
          }
        },
        keys);
    String project = "project --input @in.parquet --method subspace --k 2 --param rescale=false";

    run(project).refuses("column 'key'", cause, "--keep");
    assertThat(lines(project + " --keep id")).containsExactly("id,p0,p1", "0,0,5", "1,1,5");
    assertThat(lines(project + " --keep none")).containsExactly("p0,p1", "0,5", "1,5");
    assertThat(lines("neighbors --input @in.parquet --top 1")).endsWith("1,0,1,1");
  }

  @Test
  void theListsOfDuckDb12AreRead() throws IOException {
    write("", "array", row -> {}, null);

    assertThat(lines("project --input @in.parquet --method subspace --k 2 --param rescale=false"))
        .containsExactly("id,p0,p1", "0,0,5", "1,1,5");
  }

  /** Three rows of two values, of which the second row is null. */
  @SuppressWarnings("deprecation") // The only constructor that Spark 3.5's parquet-java has.
  private void writeAsDuckDb(int levelsOfNull) throws IOException {
    MessageType schema =
        MessageTypeParser.parseMessageType("message m { " + LIST.formatted("list") + " }");
    ColumnDescriptor leaf = schema.getColumns().get(0);
    Configuration configuration = new Configuration();
    Path file = folder.resolve("in.parquet");
    ParquetProperties properties = ParquetProperties.builder().build();
    ParquetFileWriter out =
        new ParquetFileWriter(
            HadoopOutputFile.fromPath(
                new org.apache.hadoop.fs.Path(folder + "/draft"), configuration),
            schema,
            ParquetFileWriter.Mode.OVERWRITE,
            1 << 20,
            0,
            64,
            64,
            true);
    ColumnChunkPageWriteStore pages =
        new ColumnChunkPageWriteStore(
            new CodecFactory(configuration, 0).getCompressor(CompressionCodecName.UNCOMPRESSED),
            schema,
            properties.getAllocator(),
            64);
    ColumnWriteStore columns = properties.newColumnWriteStore(schema, pages);
    for (int row = 0; row < 3; row++) {
      for (int j = 0; j < (row == 1 ? levelsOfNull : 2); j++) {
        if (row == 1) {
          columns.getColumnWriter(leaf).writeNull(j, 0);
        } else {
          columns.getColumnWriter(leaf).write((float) row + j, j, 3);
        }
      }
      columns.endRecord();
    }
    out.start();
    out.startBlock(3);
    columns.flush();
    pages.flushToFileWriter(out);
    out.endBlock();
    out.end(Map.of());
    String bytes = Files.readString(folder.resolve("draft"), StandardCharsets.ISO_8859_1);
    Files.writeString(
        file,
        bytes.replace("parquet-mr version", "DuckDB version v1 "),
        StandardCharsets.ISO_8859_1);
  }

  @Test
  void theNullArraysOfDuckDbAreRefusedOnEveryPathAndItsNullListsSkipped() throws IOException {
    String project =
        "project --method subspace --k 2 --param rescale=false --on-invalid skip --input ";
    writeAsDuckDb(2);
    LocalSpark.session()
        .read()
        .parquet(folder + "/in.parquet")
        .createOrReplaceTempView("by_duckdb");
    for (String input :
        List.of("@in.parquet", "@in.parquet --read-option pathGlobFilter=*", "table:by_duckdb")) {
      run(project + input).refuses("column 'v'", "FLOAT[]");
    }
    LocalSpark.session().catalog().dropTempView("by_duckdb");

    writeAsDuckDb(1);
    assertThat(lines(project + "@in.parquet")).containsExactly("p0,p1", "0,1", "2,3");
  }

  @Test
  void aFileThatCannotBeOpenedGetsTheLibrarysOwnCause() {
    new Folder(folder).text("in.parquet", "PAR1\u0015 and then nothing of the kind");

    Cli refused = run("project --k 1 --input @in.parquet");

    refused.refuses("Expected magic number");
    assertThat(refused.err()).doesNotContain("Spark 4", "opy it again");
  }
}
