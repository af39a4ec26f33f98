package lowdim.internal.io.libsvm;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import lowdim.internal.io.fs.DataFile;
import lowdim.internal.io.fs.Storage;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.Layout;
import lowdim.internal.io.scan.PartitionRows;
import lowdim.internal.io.scan.ReadOptions;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Roles;
import lowdim.internal.io.scan.Scan;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.scan.SplitReader;
import lowdim.internal.io.text.LineCursor;
import lowdim.internal.io.text.Lines;
import lowdim.internal.io.text.NumberStyle;
import lowdim.internal.io.text.TextEncoding;
import org.apache.spark.sql.Row;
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

    void add(LibsvmLine line) {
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
      numericLabels += other.numericLabels;
      textLabels += other.textLabels;
      return this;
    }
  }

  private record PairReader(String encoding, Roles roles, int base, int width, boolean textLabels)
      implements SplitReader {
    @Override
    public Cursor open(Storage storage, Split split) throws IOException {
      return cursor(
          storage,
          split,
          encoding,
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
    Storage storage = request.storage();
    String encoding = options.encoding();
    boolean skip = options.skipInvalid();
    Survey survey =
        request
            .distribute(partitions)
            .map(splits -> survey(storage, splits, encoding, skip))
            .reduce(Survey::merge);
    Layout expected = request.expected();
    int base = survey.indexZero ? 0 : 1;
    if (options.indexBase() != null) {
      base = options.indexBase();
    } else if (expected != null && expected.indexBase() != null) {
      base = expected.indexBase();
    }
    int width = expected == null ? survey.largestIndex - base + 1 : expected.width();
    width = options.numFeatures() == null ? width : options.numFeatures();
    if (width < 1) {
      throw request.refusal(
          "it has no valid pair of index:value. Check the file, --format and --index-base.");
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
        new Layout(width, null, null, roles.label(), base, null),
        roles.carriedFields(column -> others.get(column).dataType()),
        new PairReader(encoding, roles, base, width, text),
        partitions);
  }

  private static Survey survey(
      Storage storage, Split[] splits, String encoding, boolean skipInvalid) {
    Survey survey = new Survey();
    LineUse note =
        line -> {
          survey.add(line);
          return null;
        };
    PartitionRows.drain(
        storage, (unused, split) -> cursor(storage, split, encoding, note), splits, skipInvalid);
    return survey;
  }

  private static LineCursor cursor(Storage storage, Split split, String given, LineUse use)
      throws IOException {
    TextEncoding encoding = TextEncoding.of(storage, split.file, given);
    Lines lines = new Lines(storage, split, encoding);
    LibsvmLine line = new LibsvmLine(encoding);
    return new LineCursor(
        lines,
        () -> line.parse(lines.bytes(), lines.start(), lines.end()) ? use.apply(line) : null);
  }
}
