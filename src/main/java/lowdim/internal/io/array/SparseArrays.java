package lowdim.internal.io.array;

import java.io.IOException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.core.WholeNumbers;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Request;
import lowdim.internal.io.scan.Split;
import lowdim.internal.io.sparse.EntryBlock;
import lowdim.internal.io.sparse.EntryMatrix;
import lowdim.internal.ml.storage.Storage;

/**
 * The arrays in which SciPy saves a sparse matrix: by rows (CSR), by columns (CSC) or by entries
 * (COO).
 */
final class SparseArrays {
  private final Request request;
  private final DataFile file;
  private final Map<String, DataFile> members;
  private final ArrayFile values;

  SparseArrays(Request request, DataFile file, Map<String, DataFile> members) throws IOException {
    this.request = request;
    this.file = file;
    this.members = members;
    values = ArrayFile.open(request.storage(), members.get("data"));
  }

  /** People also save the parts by hand, and then leave out the name of the format. */
  static boolean areAmong(Set<String> names) {
    return names.containsAll(List.of("data", "shape"))
        && Stream.of("format", "indptr", "row").anyMatch(names::contains);
  }

  boolean isSinglePrecision() {
    return values.element().isSinglePrecision();
  }

  EntryMatrix matrix() throws IOException {
    String format =
        members.containsKey("format")
            ? String.valueOf(head("format", 1).get(0))
            : members.containsKey("row") ? "coo" : "csr";
    if (!format.matches("csr|csc|coo") || list("shape").rows() != 2) {
      throw file.refusal(
          "is SciPy's sparse format %s, or no matrix. Save matrix.tocsr() with scipy.sparse.save_npz.",
          Phrases.quoted(format));
    }
    List<Object> shape = head("shape", 2);
    if (!(shape.get(0) instanceof Long rows && shape.get(1) instanceof Long columns)
        || values.element().isText()) {
      throw damaged(file, "its shape or its values are no numbers");
    }
    long count = list("data").rows();
    EntryMatrix.requireWithinLimits(file, rows, columns, count, request.options().transposes());
    boolean compressed = !format.equals("coo");
    boolean byColumns = format.equals("csc");
    Parts parts =
        new Parts(
            file,
            values,
            list(compressed ? "indptr" : "row"),
            list(compressed ? "indices" : "col"),
            compressed,
            byColumns,
            byColumns ? columns : rows,
            byColumns ? rows : columns);
    if (parts.inner.rows() != count
        || parts.outer.rows() != (compressed ? parts.outerSize + 1 : count)
        || parts.inner.element().isText()
        || parts.outer.element().isText()) {
      throw damaged(file, "its arrays do not fit each other and its shape");
    }
    List<EntryMatrix.Stretch> stretches = new ArrayList<>();
    for (Split[] splits :
        request
            .partitioner()
            .byRows(file, count, 2, values.file().isCompressed(request.storage()))) {
      Split split = splits[0];
      stretches.add(storage -> new Entries(storage, parts, split));
    }
    return new EntryMatrix(file, rows, columns, count, EntryMatrix.Kind.SUMMED, stretches);
  }

  private ArrayFile list(String name) throws IOException {
    ArrayFile list =
        members.containsKey(name) ? ArrayFile.open(request.storage(), members.get(name)) : null;
    if (list == null || list.width() != 1) {
      throw damaged(file, "it has no list " + Phrases.quoted(name));
    }
    return list;
  }

  private List<Object> head(String name, int count) throws IOException {
    ArrayFile list = list(name);
    try (ArrayRows rows = new ArrayRows(request.storage(), list, new Split(file, 0, count))) {
      return Stream.generate(() -> list.element().label(rows.next())).limit(count).toList();
    }
  }

  private static BadInputException damaged(DataFile file, String how) {
    return file.refusal(
        "is no whole sparse matrix: %s. Save it again with scipy.sparse.save_npz.", how);
  }

  /**
   * @param outer the row of each entry, or if compressed where each row's entries start
   * @param inner the column of each entry
   * @param byColumns whether rows and columns trade those two roles
   */
  private record Parts(
      DataFile file,
      ArrayFile values,
      ArrayFile outer,
      ArrayFile inner,
      boolean compressed,
      boolean byColumns,
      long outerSize,
      long innerSize)
      implements Serializable {}

  private static final class Entries implements EntryMatrix.Entries {
    private final Parts parts;
    private final long end;
    private final ArrayRows values;
    private final ArrayRows outer;
    private final ArrayRows inner;
    private long next;

    /** The current row of a compressed matrix, and the entry before which it ends. */
    private long line = -2;

    private double lineEnd;

    Entries(Storage storage, Parts parts, Split split) {
      this.parts = parts;
      next = split.start;
      end = split.end;
      values = new ArrayRows(storage, parts.values, split);
      inner = new ArrayRows(storage, parts.inner, split);
      outer =
          new ArrayRows(
              storage,
              parts.outer,
              parts.compressed ? new Split(split.file, 0, parts.outer.rows()) : split);
    }

    @Override
    public boolean addNext(EntryBlock block) {
      // The task with the last entry also checks the starts of the empty rows after it.
      while (parts.compressed && lineEnd <= (double) next && line + 1 < parts.outerSize) {
        double start = lineEnd;
        lineEnd = outer.nextNumber();
        if (!(lineEnd >= start && lineEnd <= (double) parts.values.rows())
            || (++line < 0 && lineEnd != 0)) {
          throw damaged(parts.file, "'indptr' does not rise from 0 to the number of entries");
        }
      }
      if (next == end) {
        return false;
      }
      double first =
          parts.compressed ? (lineEnd > (double) next ? (double) line : -1) : outer.nextNumber();
      double second = inner.nextNumber();
      next++;
      if (!isIndex(first, parts.outerSize) || !isIndex(second, parts.innerSize)) {
        throw damaged(parts.file, Phrases.format("entry %,d lies outside its shape", next));
      }
      double value = values.nextNumber();
      if (parts.values.element().kind() != 'f' && Math.abs(value) >= WholeNumbers.LIMIT) {
        throw parts.file.refusal(
            "has in entry %,d %s. Scale the matrix, or save it as floats.",
            next, WholeNumbers.FAULT);
      }
      block.add(
          (long) (parts.byColumns ? second : first),
          (long) (parts.byColumns ? first : second),
          value);
      return true;
    }

    private static boolean isIndex(double index, long size) {
      return index >= 0 && index < (double) size && index == Math.rint(index);
    }

    @Override
    public void close() throws IOException {
      try (outer;
          inner) {
        values.close();
      }
    }
  }
}
