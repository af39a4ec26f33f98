package lowdim.internal.io.words;

import java.io.IOException;
import java.util.Map;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.io.text.LineCursor;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.TextEncoding;
import lowdim.internal.io.text.Tokens;
import lowdim.internal.ml.storage.Storage;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;

/**
 * Reads the rows of word vectors.
 *
 * @param heads by the location of their files
 */
record WordReader(String encoding, Map<String, WordHead> heads, int width, Roles roles)
    implements SplitReader {
  @Override
  public Cursor open(Storage storage, Split split) throws IOException {
    Lines lines = new Lines(storage, split, encoding);
    Tokens tokens = new Tokens();
    WordHead head = heads.get(split.file.location());
    int[] features = roles.features().stream().mapToInt(Integer::intValue).toArray();
    return new LineCursor(
        lines,
        () -> {
          try {
            return lines.nextOffset() <= head.dataOffset()
                ? null
                : row(split.file, lines, tokens, features);
          } catch (BadValue fault) {
            // The sign is a word too, so only what is no row can be a comment.
            if (head.words() < 0 && lines.text().matches("(?s)#(?! [+-]?[\\d.]).*")) {
              return null;
            }
            throw fault;
          }
        });
  }

  private Row row(DataFile file, Lines lines, Tokens tokens, int[] features) throws BadValue {
    int count = tokens.read(lines);
    int first = count - width;
    if (first > 1 && tokens.shown(0).equals("#")) {
      throw new BadValue("it is a comment");
    }
    // A line may start with a word that is itself a space.
    boolean hasWord = first > 0 || (first == 0 && tokens.start(0) > lines.start());
    if (!hasWord
        || IntStream.range(1, first).anyMatch(token -> isValue(tokens, token, first, count))) {
      throw new BadValue(
          Phrases.format(
              "it has %s after its word instead of %,d", Phrases.count(count - 1, "value"), width));
    }
    double[] values = new double[features.length];
    for (int j = 0; j < values.length; j++) {
      int token = Math.max(0, first + features[j] - 1);
      values[j] = tokens.number(token);
      if (Double.isNaN(values[j])) {
        throw BadValue.notANumber(
            BadValue.column(roles.names().get(features[j])), tokens.shown(token), "");
      }
    }
    int wordStart = first == 0 ? lines.start() : tokens.start(0);
    int wordEnd = first == 0 ? tokens.start(0) - 1 : tokens.end(first - 1);
    return roles.row(
        file,
        column ->
            column == 0
                ? TextEncoding.text(lines.bytes(), wordStart, wordEnd)
                : tokens.shown(first + column - 1),
        Vectors.dense(values));
  }

  /**
   * Whether a token inside the word is rather a value too many. The 66 of "route 66 0.5" is not.
   */
  private static boolean isValue(Tokens tokens, int token, int firstValue, int count) {
    return !Double.isNaN(tokens.number(token))
        && (tokens.whole(token) < 0
            || IntStream.range(firstValue, count)
                .anyMatch(value -> !tokens.shown(value).contains(".")));
  }
}
