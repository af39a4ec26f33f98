package lowdim.internal.io.words;

import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.RoleChoice;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.text.LineCounts;
import lowdim.internal.io.text.Lines;
import org.apache.spark.sql.types.DataTypes;

/**
 * Reads word vectors. The values are counted from the end of a line, so the word may be anything.
 * The columns are named as those of any table without a header.
 */
public final class WordFormat {
  private WordFormat() {}

  /** Whether the file holds word vectors, and no flag says that it is another kind of table. */
  public static boolean fits(Request request, DataFile file) throws IOException {
    WordHead head = WordHead.of(request.storage(), file, request.options().get(ReadFlag.ENCODING));
    return head.likely() && agree(request.options(), head);
  }

  public static Scan plan(Request request, List<DataFile> files) throws IOException {
    ReadOptions options = request.options();
    Map<String, WordHead> heads = new HashMap<>();
    for (DataFile file : files) {
      heads.put(
          file.location(), WordHead.of(request.storage(), file, options.get(ReadFlag.ENCODING)));
    }
    WordHead first = heads.get(files.get(0).location());
    if (!agree(options, first)) {
      throw request.refusal(
          "word vectors have no header, quotes or other separators. Leave out the flags for those, or pass --format csv.");
    }
    if (first.width() < 1 || first.width() >= Limits.COLUMNS) {
      throw files
          .get(0)
          .refusal(
              "has or claims a number of values for each word that is beyond the limit, which is 1 to %,d. Check the file and --format.",
              Limits.COLUMNS - 1);
    }
    List<Split[]> partitions = Lines.partitions(request, files);
    Map<Split, Long> counts =
        heads.values().stream().anyMatch(head -> head.words() >= 0)
            ? LineCounts.of(request, partitions, LineCounts.NO_COMMENTS)
            : Map.of();
    for (DataFile file : files) {
      WordHead head = heads.get(file.location());
      if (head.words() >= 0) {
        LineCounts.require(counts, file, head.words(), "words");
      }
    }
    List<ColumnFacts> columns =
        IntStream.rangeClosed(0, first.width())
            .mapToObj(
                i -> ColumnFacts.of("c" + (i + 1), i == 0 ? ColumnKind.OTHER : ColumnKind.NUMBER))
            .toList();
    Roles roles = new RoleChoice(request, columns, false).roles();
    return new Scan(
        "word vectors",
        roles,
        roles.layout(roles.features().size(), false),
        roles.carriedFields(column -> DataTypes.StringType),
        new WordReader(options.get(ReadFlag.ENCODING), heads, first.width(), roles),
        partitions);
  }

  /** Whether the flags for delimited text, if any, say what is so of word vectors. */
  private static boolean agree(ReadOptions options, WordHead head) {
    return options.get(ReadFlag.SEPARATOR, ' ') == ' '
        && options.get(ReadFlag.QUOTE, '\0') == '\0'
        && options.get(ReadFlag.DECIMAL, '.') == '.'
        && options.get(ReadFlag.BACKSLASH_ESCAPES) == null
        && !Boolean.TRUE.equals(options.get(ReadFlag.HEADER))
        && (options.get(ReadFlag.SKIP_LINES) == null
            || options.get(ReadFlag.SKIP_LINES) == (head.words() < 0 ? 0 : 1));
  }
}
