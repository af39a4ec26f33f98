package lowdim.internal.io.libsvm;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import lowdim.internal.core.Phrases;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.Limits;
import lowdim.internal.io.scan.NoRows;
import lowdim.internal.io.scan.PartitionRows;
import lowdim.internal.io.scan.ReadFlag;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.io.text.LineCounts;
import lowdim.internal.io.text.LineCursor;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.io.text.Tokens;
import lowdim.internal.ml.storage.Storage;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/**
 * Plans the reading of LIBSVM files. One pass finds the width, the first index and the label's
 * type.
 */
public final class LibsvmFormat {
  private LibsvmFormat() {}

  /** What the valid lines of some splits hold. */
  private static final class Survey implements Serializable {
    private static final long serialVersionUID = 1L;

    int largestIndex = -1;
    boolean indexZero;
    boolean queries;
    long numericLabels;
    long textLabels;
    boolean empty = true;

    void add(LibsvmLine line) {
      empty = false;
      largestIndex = Math.max(largestIndex, line.largestIndex());
      indexZero |= line.hasIndexZero();
      queries |= line.query() != null;
      if (line.label() != null) {
        boolean numeric = !Double.isNaN(NumberStyle.PLAIN.parse(line.label()));
        numericLabels += numeric ? 1 : 0;
        // One list such as 2,5 makes the file multi-label, however few there are.
        textLabels += numeric ? 0 : line.label().matches("\\d++,[\\d,]++") ? Integer.MAX_VALUE : 1;
        textLabels = Math.min(textLabels, 1L << 40);
      }
    }

    Survey merge(Survey other) {
      largestIndex = Math.max(largestIndex, other.largestIndex);
      indexZero |= other.indexZero;
      queries |= other.queries;
      empty &= other.empty;
      numericLabels += other.numericLabels;
      textLabels += other.textLabels;
      return this;
    }
  }

  private record PairReader(
      String encoding, boolean counted, Roles roles, int base, int width, boolean textLabels)
      implements SplitReader {
    @Override
    public Cursor open(Storage storage, Split split) throws IOException {
      return cursor(
          storage,
          split,
          encoding,
          counted,
          line -> roles.row(split.file, column -> value(line, column), line.vector(base, width)));
    }

    private Object value(LibsvmLine line, int column) throws BadValue {
      if (roles.names().get(column).equals("qid")) {
        return line.query();
      }
      if (textLabels || line.label() == null) {
        return line.label();
      }
      double label = NumberStyle.PLAIN.parse(line.label());
      if (Double.isNaN(label)) {
        throw BadValue.notANumber("the label", line.label(), "");
      }
      return label;
    }
  }

  private interface LineUse {
    Row apply(LibsvmLine line) throws BadValue;
  }

  public static Scan plan(Request request, List<DataFile> files) throws IOException {
    ReadOptions options = request.options();
    List<Split[]> partitions = Lines.partitions(request, files);
    int claimedWidth = claimedWidth(request, files, partitions);
    Storage storage = request.storage();
    String encoding = options.get(ReadFlag.ENCODING);
    boolean skip = options.skipInvalid();
    Survey survey =
        request
            .distribute(partitions)
            .map(splits -> survey(storage, splits, encoding, claimedWidth > 0, skip))
            .reduce(Survey::merge);
    Layout expected = request.expected();
    // Files with a line of counts start at 0, unless their last index shows otherwise.
    int base = survey.indexZero || (claimedWidth > 0 && survey.largestIndex < claimedWidth) ? 0 : 1;
    if (options.get(ReadFlag.INDEX_BASE) != null) {
      base = options.get(ReadFlag.INDEX_BASE);
    } else if (expected != null && expected.indexBase() != null) {
      base = expected.indexBase();
    }
    int width = claimedWidth > 0 ? claimedWidth : survey.largestIndex - base + 1;
    width = expected == null ? width : expected.width();
    width = options.get(ReadFlag.NUM_FEATURES) == null ? width : options.get(ReadFlag.NUM_FEATURES);
    if (width < 1 && (skip || !survey.empty)) {
      throw request.refusal(
          "it has no valid pair of index:value. Check the file, --format and --index-base.");
    }
    if (width < 1) {
      return NoRows.plan(request, files, List.of());
    }
    boolean text = survey.textLabels > survey.numericLabels;
    List<StructField> others = new ArrayList<>();
    if (survey.textLabels + survey.numericLabels > 0) {
      others.add(
          DataTypes.createStructField(
              "label", text ? DataTypes.StringType : DataTypes.DoubleType, true));
    }
    if (survey.queries) {
      others.add(DataTypes.createStructField("qid", DataTypes.LongType, true));
    }
    Roles roles = Roles.beside(request, others);
    return new Scan(
        "LIBSVM, indices from " + base,
        roles,
        new Layout(width, null, null, roles.label(), base, null),
        roles.carriedFields(column -> others.get(column).dataType()),
        new PairReader(encoding, claimedWidth > 0, roles, base, width, text),
        partitions);
  }

  /**
   * The width in a first line of counts, whose number of rows is checked. It is 0 if there is no
   * such line.
   */
  private static int claimedWidth(Request request, List<DataFile> files, List<Split[]> partitions)
      throws IOException {
    long width = 0;
    Map<Split, Long> lineCounts = null;
    for (DataFile file : files) {
      try (Lines lines =
          new Lines(
              request.storage(), Split.whole(file), request.options().get(ReadFlag.ENCODING))) {
        if (!lines.next() || !isCounts(lines)) {
          return (int) width;
        }
        long[] counts = new Tokens().counts(lines);
        if (counts[1] < 1 || counts[1] > Limits.SPARSE_WIDTH) {
          throw lines.refusal(
              Phrases.format(
                  "it claims %,d features; the limit is 1 to %,d. Correct it.",
                  counts[1], Limits.SPARSE_WIDTH));
        }
        lineCounts = lineCounts == null ? LineCounts.of(request, partitions, '#') : lineCounts;
        LineCounts.require(lineCounts, file, counts[0], "rows");
        width = Math.max(width, counts[1]);
      } catch (IOException e) {
        throw file.unreadable(e);
      }
    }
    return (int) width;
  }

  /** Data sets for extreme classification start with their numbers of rows, features and labels. */
  private static boolean isCounts(Lines first) {
    int numbers = new Tokens().counts(first).length;
    return numbers == 2 || numbers == 3;
  }

  private static Survey survey(
      Storage storage, Split[] splits, String encoding, boolean counted, boolean skipInvalid) {
    Survey survey = new Survey();
    LineUse note =
        line -> {
          survey.add(line);
          return RowFactory.create();
        };
    PartitionRows.drain(
        storage,
        (unused, split) -> cursor(storage, split, encoding, counted, note),
        splits,
        skipInvalid);
    return survey;
  }

  private static LineCursor cursor(
      Storage storage, Split split, String given, boolean counted, LineUse use) throws IOException {
    Lines lines = new Lines(storage, split, given);
    LibsvmLine line = new LibsvmLine();
    return new LineCursor(
        lines,
        () ->
            !(counted && lines.number() == 1 && split.start == 0 && isCounts(lines))
                    && line.parse(lines.bytes(), lines.start(), lines.end())
                ? use.apply(line)
                : null);
  }
}
