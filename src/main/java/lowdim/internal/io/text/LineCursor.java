package lowdim.internal.io.text;

import java.io.IOException;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Parsed;
import lowdim.internal.io.scan.SplitReader;
import org.apache.spark.sql.Row;

/** The rows of a text split, each parsed from the line on which it starts. */
public record LineCursor(Lines source, Parser parser) implements SplitReader.Cursor {
  public interface Parser {
    /** The row that starts on the current line, or null if that is a comment or the like. */
    Row parse() throws BadValue, IOException;
  }

  @Override
  public Parsed next() throws IOException {
    while (source.next()) {
      try {
        Row row = source.isBlank() ? null : parser.parse();
        if (row != null) {
          return new Parsed.Accepted(row);
        }
      } catch (BadValue fault) {
        return new Parsed.Rejected(source.number(), fault, source.text());
      }
    }
    return null;
  }

  @Override
  public long lines() {
    return source.count();
  }

  @Override
  public long linesBefore() throws IOException {
    return source.countBefore();
  }

  @Override
  public void close() throws IOException {
    source.close();
  }
}
