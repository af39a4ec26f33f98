package lowdim.internal.io.csv;

import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.WholeNumbers;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Names;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.io.text.LineCursor;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.io.text.VectorText;
import lowdim.internal.ml.storage.Storage;
import org.apache.spark.ml.linalg.DenseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Row;

/**
 * Reads the rows of delimited text, once {@link CsvFormat} has settled the dialect, the header and
 * the roles of the columns.
 *
 * @param header the first file's column names, normalized for comparison, or empty if it has no
 *     header
 * @param skipLines the lines that the user said lie above each file's table
 */
record CsvReader(
    Dialect dialect,
    NumberStyle style,
    String encoding,
    int skipLines,
    List<String> header,
    String firstLocation,
    CsvPart firstPart,
    Roles roles,
    int width,
    boolean doubtsQuotes,
    boolean refusesTotals)
    implements SplitReader {
  @Override
  public Cursor open(Storage storage, Split split) throws IOException {
    CsvPart part = part(storage, split.file);
    Lines lines = new Lines(storage, split, encoding);
    Rows rows = new Rows(this, part, lines, split);
    LineCursor cursor = new LineCursor(lines, rows);
    return refusesTotals && split.end == Split.END ? new TotalsCursor(cursor, rows.cells) : cursor;
  }

  CsvPart part(Storage storage, DataFile file) throws IOException {
    return file.location().equals(firstLocation) ? firstPart : CsvPart.of(storage, file, this);
  }

  static List<String> keys(List<String> headerCells) {
    return CsvColumns.headerCells(headerCells).stream().map(Names::key).toList();
  }

  List<String> keysOf(CsvRecord cells) {
    return keys(IntStream.range(0, cells.count()).mapToObj(cells::shown).toList());
  }

  private static final class Rows implements LineCursor.Parser {
    private final CsvReader reader;
    private final Roles roles;
    private final DataFile file;
    private final CsvPart part;
    private final Lines lines;
    private final CsvRecord cells;
    private final int[] featureCells;
    private boolean inEarlierRecord;

    Rows(CsvReader reader, CsvPart part, Lines lines, Split split) {
      file = split.file;
      this.reader = reader;
      this.part = part;
      this.lines = lines;
      roles = reader.roles;
      cells = new CsvRecord(reader.dialect());
      featureCells = roles.features().stream().mapToInt(column -> part.places()[column]).toArray();
      inEarlierRecord = split.insideQuotes;
    }

    @Override
    public Row parse() throws BadValue, IOException {
      if (lines.nextOffset() <= part.dataOffset()) {
        return null;
      }
      if (inEarlierRecord) {
        inEarlierRecord = cells.endsInsideQuotes(lines, true);
        return null;
      }
      cells.read(lines);
      if (reader.doubtsQuotes && cells.swallowsRow(!reader.header.isEmpty())) {
        throw lines.refusal(
            "a quote opens here and joins this row to a later one. If the quote is part of a word or name, pass --quote none; if the cell is meant so, pass --quote '\"'.");
      }
      try {
        int columns = part.places().length;
        if (cells.count() < columns || !cells.areBlankFrom(columns)) {
          throw new BadValue(
              Phrases.format(
                  "it has %s, but %s %,d",
                  Phrases.count(cells.count(), "cell"),
                  reader.header.isEmpty() ? "other rows have" : "the header has",
                  columns));
        }

        return roles.row(
            file,
            column -> cells.text(part.places()[column]),
            roles.vector() ? wholeVector() : numbers());
      } catch (BadValue fault) {
        if (isNoRow()) {
          return null;
        }
        throw fault;
      }
    }

    /** An empty row, a comment, or the header again where files were joined. */
    private boolean isNoRow() {
      return cells.areBlankFrom(0)
          || (cells.count() != part.places().length && lines.text().matches("(?s)#([ #].*)?"))
          || (cells.count() == 1
              && cells.shown(0).startsWith("#")
              && !CellType.of(cells.shown(0).substring(1)).isData())
          || (!reader.header.isEmpty()
              && Names.key(cells.shown(0)).equals(reader.header.get(0))
              && reader.keysOf(cells).equals(reader.header));
    }

    private Vector wholeVector() throws BadValue {
      return VectorText.parse(
          BadValue.column(roles.vectorName()), cells.shown(featureCells[0]), reader.width);
    }

    private Vector numbers() throws BadValue {
      double[] values = new double[featureCells.length];
      NumberStyle style = reader.style;
      for (int j = 0; j < values.length; j++) {
        values[j] = cells.number(featureCells[j], style);
        if (Double.isNaN(values[j])) {
          String cell = cells.shown(featureCells[j]);
          throw BadValue.notANumber(
              BadValue.column(roles.names().get(roles.features().get(j))), cell, remedy(cell));
        }
      }
      return new DenseVector(values);
    }

    private String remedy(String cell) {
      CellType type = CellType.of(cell);
      if (type.isData() && !WholeNumbers.isRounded(cell)) {
        return "name the decimal mark with --decimal";
      }
      if (type == CellType.TEXT && reader.header.isEmpty() && lines.number() == 1) {
        return "pass --header if this line names the columns";
      }
      return "leave the column out with --features or --keep";
    }
  }
}
