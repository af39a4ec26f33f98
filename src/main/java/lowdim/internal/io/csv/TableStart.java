package lowdim.internal.io.csv;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Majority;
import lowdim.internal.io.scan.Names;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.text.NumberStyle;

/**
 * Where the table of a delimited file begins, below any title, and whether it has a header.
 *
 * @param header null if there is none
 * @param rows the sample from the first row of data on
 * @param width the commonest number of cells in a row
 */
record TableStart(SampleRow header, List<SampleRow> rows, int width) {
  /** Fewer numbers than this may be in order by chance. */
  private static final int LONG_RUN = 10;

  private static final Pattern USUAL_NAME =
      Pattern.compile("label|class|target|index|name|sample|(.* )?id|unnamed: 0");

  static TableStart find(Request request, DataFile file, List<SampleRow> sample) {
    ReadOptions options = request.options();
    List<SampleRow> withData =
        sample.stream().filter(row -> !row.comment() && row.count(CellType::isData) > 0).toList();
    // The top votes least, since a preamble may have numbers too.
    List<SampleRow> voters =
        withData.isEmpty() ? sample : withData.subList(withData.size() / 4, withData.size());
    int width = Majority.of(voters.stream().mapToInt(SampleRow::size));
    Search search = new Search(request, file, sample, width, dataColumns(voters, width));
    int first = options.get(ReadFlag.SKIP_LINES) != null ? 0 : search.firstOfTable();
    if (first > 0) {
      request.notice(
          "skipped %s above the table, from %s on. --skip-lines overrides that.",
          Phrases.count(sample.get(first).line() - 1, "line"),
          Phrases.quoted(sample.get(0).cells().get(0)));
    }
    boolean named =
        options.get(ReadFlag.HEADER) != null
            ? options.get(ReadFlag.HEADER)
            : search.isHeader(first);
    List<SampleRow> rows = sample.subList(named ? first + 1 : first, sample.size());
    if (rows.isEmpty()) {
      throw file.refusal(
          "has a header but no rows. Check that it is the right file, or pass --no-header.");
    }
    return new TableStart(named ? sample.get(first) : null, rows, width);
  }

  private static List<Integer> dataColumns(List<SampleRow> rows, int width) {
    List<SampleRow> full = rows.stream().filter(row -> row.size() == width).toList();
    return IntStream.range(0, width)
        .filter(
            column ->
                2 * full.stream().filter(row -> row.type(column).isData()).count() >= full.size())
        .boxed()
        .toList();
  }

  private record Search(
      Request request,
      DataFile file,
      List<SampleRow> sample,
      int width,
      List<Integer> dataColumns) {
    /** The header, or else the first row. Nothing that may be a row of data is passed over. */
    int firstOfTable() {
      int data = 0;
      while (data < sample.size() && !isData(sample.get(data))) {
        data++;
      }
      if (data == sample.size()) {
        return 0;
      }
      int header = -1;
      for (int i = 0; i < data; i++) {
        SampleRow row = sample.get(i);
        boolean words = filled(row) == row.count(CellType.TEXT::equals);
        boolean replaces =
            header < 0
                || (words
                    && (filled(sample.get(header)) < filled(row)
                        || (row.afterGap() && filled(sample.get(header)) == filled(row))));
        if (fits(row)
            && replaces
            && (!row.comment() || (header < 0 && i == data - 1 && row.size() == width))) {
          header = i;
        }
      }
      if (header >= 0) {
        return header;
      }
      SampleRow above = data == 0 ? null : sample.get(data - 1);
      if (above == null
          || above.comment()
          || sample.get(data).afterGap()
          || (filled(above) == 1 && above.count(CellType::isData) == 0)) {
        return data;
      }
      if (above.count(CellType::isData) == 0 && !hasNames(sample.get(data))) {
        throw file.refusal(
            "has %s on line %d, but %,d in the rows below. If that line is a title, pass --skip-lines"
                + " %d; if it is the header, check it and --separator.",
            Phrases.count(above.size(), "cell"), above.line(), width, sample.get(data).line() - 1);
      }
      // Short rows of numbers are faults of the data, unless a header follows them.
      while (data > 0
          && !hasNames(sample.get(data))
          && !sample.get(data - 1).comment()
          && sample.get(data - 1).count(CellType::isData) > 0) {
        data--;
      }
      return data;
    }

    boolean isHeader(int index) {
      SampleRow row = sample.get(index);
      long words = dataColumns.stream().filter(column -> row.type(column) == CellType.TEXT).count();
      boolean onlyWords = row.count(CellType::isData) == 0 && row.count(CellType.TEXT::equals) > 0;
      // A label followed by NA, NA is a bad row and no header.
      boolean unlikeRows = words > 0 || row.size() != width || dataColumns.isEmpty();
      if ((onlyWords && unlikeRows) || 2 * words > dataColumns.size()) {
        return true;
      }
      boolean header =
          hasNames(row) || (index + 1 < sample.size() && namesByNumber(row, sample.get(index + 1)));
      if (header) {
        request.notice(
            "line %d is taken for the header, though it has numbers. --no-header overrides that.",
            row.line());
      }
      return header;
    }

    /**
     * Whether a row counts as pandas' default names or years do. Other orderly rows are in doubt.
     */
    private boolean namesByNumber(SampleRow row, SampleRow next) {
      double[] run = numbers(row);
      if (!isOrdered(run)
          || (isOrdered(numbers(next))
              && (run.length >= LONG_RUN || isEvenlySpaced(numbers(next))))) {
        return false;
      }
      boolean counting = isEvenlySpaced(run) && run[1] - run[0] == 1;
      boolean pandas = counting && run[0] == 0;
      boolean years = counting && run[0] >= 1900 && run[0] <= 2100;
      // pandas writes floats with a point even where they are whole.
      boolean floatsBelow = run.length > 2 && next.count(CellType.WHOLE::equals) == 0;
      if (years
          || (pandas && (run.length >= LONG_RUN || floatsBelow || row.type(0) == CellType.BLANK))) {
        return true;
      }
      if (run.length >= LONG_RUN
          || (run.length > 2 && isEvenlySpaced(run) && (pandas || run[0] > 100))) {
        throw file.refusal(
            "starts with numbers in order on line %d, which may be names or data. Pass --header or --no-header.",
            row.line());
      }
      return false;
    }

    private static boolean isOrdered(double[] run) {
      return run.length >= 2
          && IntStream.range(1, run.length)
              .allMatch(i -> (run[i] - run[i - 1]) * (run[1] - run[0]) > 0);
    }

    private boolean isData(SampleRow row) {
      long hits = dataColumns.stream().filter(column -> row.type(column).isData()).count();
      boolean whole = row.size() == width || (row.size() > width / 2 && hits > 1);
      return whole
          && hits > 0
          && 2 * hits >= dataColumns.size()
          && !(row.comment() && row.cells().get(0).startsWith("# "));
    }

    /** R leaves out the name of its first column; a spreadsheet pads a title with empty cells. */
    private boolean fits(SampleRow row) {
      long used =
          sample.stream().skip(sample.size() / 2).mapToLong(Search::filled).max().orElse(width);
      boolean lone = filled(row) == 1 && row.type(0) != CellType.BLANK && used > 1;
      return row.size() >= width - 1 && 2 * filled(row) >= used && !lone;
    }

    /** A header of numbers, such as wavelengths, still names its label or its ids. */
    private boolean hasNames(SampleRow row) {
      String label = request.options().get(ReadFlag.LABEL);
      return IntStream.range(0, row.size())
          .filter(column -> row.type(column) == CellType.TEXT)
          .filter(
              column ->
                  sample.stream()
                          .filter(
                              other ->
                                  column < other.size()
                                      && other.cells().get(column).equals(row.cells().get(column)))
                          .count()
                      == 1)
          .mapToObj(row.cells()::get)
          .anyMatch(
              cell ->
                  USUAL_NAME.matcher(Names.key(cell)).matches()
                      || (label != null && Names.key(label).equals(Names.key(cell))));
    }

    private static long filled(SampleRow row) {
      return row.count(type -> type != CellType.BLANK);
    }

    private static double[] numbers(SampleRow row) {
      return row.cells().stream()
          .mapToDouble(NumberStyle.LIKELY_POINT::parse)
          .filter(value -> !Double.isNaN(value))
          .toArray();
    }

    private static boolean isEvenlySpaced(double[] run) {
      return run.length >= 2
          && run[1] > run[0]
          && IntStream.range(2, run.length)
              .allMatch(
                  i ->
                      Math.abs(run[i] - run[i - 1] - (run[1] - run[0])) < 1e-6 * (run[1] - run[0]));
    }
  }
}
