package lowdim.internal.io.csv;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.NoRows;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.RoleChoice;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.ml.storage.Storage;
import org.apache.spark.sql.types.DataTypes;

/** Plans the reading of delimited text from the first rows of its first file. */
public final class CsvFormat {
  private CsvFormat() {}

  public static Scan plan(Request request, List<DataFile> files) throws IOException {
    ReadOptions options = request.options();
    int skipLines = options.get(ReadFlag.SKIP_LINES, 0);
    Head head = Head.of(request, files.get(0), skipLines);
    // Spark leaves a part with a header alone for an empty partition.
    for (int i = 1; i < files.size() && head.isHeaderAlone(); i++) {
      head = Head.of(request, files.get(i), skipLines);
    }
    if (head.sample.isEmpty()
        || (head.sample.size() == 1
            && options.get(
                ReadFlag.HEADER,
                head.isHeaderAlone() || head.namesFeaturesOf(request.expected())))) {
      return NoRows.plan(
          request,
          files,
          head.sample.isEmpty() ? List.of() : CsvColumns.headerCells(head.sample.get(0).cells()));
    }
    TableStart table = TableStart.find(request, head.file, head.sample);
    boolean named = table.header() != null;
    SampleRow top = table.rows().get(0);
    if (!named
        && !options.skipInvalid()
        && top.size() == 2
        && top.count(CellType.WHOLE::equals) == 2
        && table.width() > 2
        && top.cells().get(1).strip().equals(Integer.toString(table.width()))) {
      throw head.file.refusal(
          "gives its numbers of rows and columns on line %d. Pass --skip-lines %d.",
          top.line(), top.line());
    }
    long dataOffset = named ? table.header().nextOffset() : table.rows().get(0).offset();
    CsvColumns columns = new CsvColumns(request, table);
    List<ColumnFacts> facts = columns.facts();
    Roles roles = new RoleChoice(request, facts, named).roles();
    NumberStyle style = columns.numberStyle(head.file, roles.features(), head.dialect.separator());
    int width =
        roles.vector() ? facts.get(roles.features().get(0)).size() : roles.features().size();
    if (width < 1) {
      throw head.file.refusal(
          "has no vector in the first rows of %s, which are empty. Choose other columns with --features.",
          BadValue.column(roles.vectorName()));
    }
    CsvReader reader =
        new CsvReader(
            head.dialect,
            style,
            options.get(ReadFlag.ENCODING),
            skipLines,
            named ? CsvReader.keys(table.header().cells()) : List.of(),
            head.file.location(),
            new CsvPart(dataOffset, IntStream.range(0, facts.size()).toArray()),
            roles,
            width,
            options.get(ReadFlag.QUOTE) == null,
            // A word that starts several rows is a class.
            !options.get(ReadFlag.KEEP_TOTALS, false)
                && table.rows().stream()
                        .filter(row -> TotalsCursor.isTotal(row.cells().get(0)))
                        .count()
                    <= 1);
    return new Scan(
        "text with "
            + head.dialect.separatorName()
            + (style == NumberStyle.COMMA ? ", decimal commas" : "")
            + (named ? "" : ", no header"),
        roles,
        roles.layout(width, named),
        roles.carriedFields(column -> DataTypes.StringType),
        reader,
        QuoteStates.resolve(request, reader, Lines.partitions(request, files)));
  }

  private record Head(DataFile file, Dialect dialect, List<SampleRow> sample) {
    static Head of(Request request, DataFile file, int skipLines) {
      Storage storage = request.storage();
      String encoding = request.options().get(ReadFlag.ENCODING);
      try (Lines guessed = new Lines(storage, Split.whole(file), encoding);
          Lines sampled = new Lines(storage, Split.whole(file), encoding)) {
        Dialect dialect = Dialect.guess(guessed, request.options());
        return new Head(file, dialect, SampleRow.read(sampled, dialect, skipLines));
      } catch (IOException e) {
        throw file.unreadable(e);
      }
    }

    boolean isHeaderAlone() {
      return sample.stream()
              .allMatch(row -> row.count(type -> type.isData() || type == CellType.MISSING) == 0)
          && sample.size() <= 1;
    }

    /** Such names may be numbers, as those of pandas are. The layout may be null. */
    boolean namesFeaturesOf(Layout first) {
      return first != null
          && !first.featureNames().isEmpty()
          && Set.copyOf(sample.get(0).cells()).containsAll(first.featureNames());
    }
  }
}
