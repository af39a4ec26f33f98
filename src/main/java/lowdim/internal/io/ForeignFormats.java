package lowdim.internal.io;

import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import lowdim.internal.io.files.DataFile;
import lowdim.internal.io.scan.Request;

/** The formats that people bring and lowdim does not read, each with a way to convert it. */
final class ForeignFormats {
  private static final String TO_NPY = "and save the array with numpy.save";
  private static final String TO_PARQUET = "and save it with to_parquet";

  /**
   * @param start a pattern for the first bytes, or null
   * @param extensions a pattern for names that tell the format even without those, or null
   */
  private record Foreign(String start, String extensions, String name, String advice) {}

  /** The first that fits counts. */
  private static final List<Foreign> BINARY =
      List.of(
          new Foreign(
              "version https://git-lfs",
              null,
              "a Git LFS pointer, not the data",
              "Run git lfs pull"),
          new Foreign(
              "PK\3\4.*(Content_Types|xl/|spreadsheet)|\u00d0\u00cf\u0011\u00e0",
              "xlsx|xlsb|ods",
              "an Excel workbook or another spreadsheet",
              "Save the sheet as CSV"),
          new Foreign(
              "PK\3\4.*data\\.pkl",
              "pth?|ckpt",
              "a PyTorch file",
              "Load it with torch.load, " + TO_NPY),
          new Foreign(
              "PK\3\4",
              null,
              "a zip archive",
              "Unpack it and give what is inside, or if it is an .xlsx workbook, save the sheet as CSV"),
          new Foreign(
              ".{257}ustar( {2})?\0|7z\u00bc\u00af|Rar!\u001a",
              "tar|tgz",
              "a tar, 7z or RAR archive",
              "Unpack it, and give the file or folder inside"),
          new Foreign(
              "MATLAB \\d", null, "a MATLAB file", "Load it with scipy.io.loadmat, " + TO_NPY),
          new Foreign(
              null,
              "h5ad|loom",
              "an HDF5 file of AnnData or Loom",
              "Load it with anndata, and save its X with scipy.sparse.save_npz or numpy.save"),
          new Foreign("\u0089HDF", "h5|hdf5?", "an HDF5 file", "Open it with h5py, " + TO_NPY),
          new Foreign("CDF[\1\2\5]", null, "a NetCDF file", "Open it with xarray, " + TO_NPY),
          new Foreign(
              "\u0080[\2-\5]",
              "pkl|pickle|joblib|kv",
              "a Python pickle, which is never loaded here",
              "If you trust it, load it in Python " + TO_NPY),
          new Foreign(
              ".{4}\0{4}\\{\"",
              "safetensors",
              "a safetensors file",
              "Load it with safetensors.numpy.load_file, " + TO_NPY),
          new Foreign(
              "GGUF[\1-\3]",
              "onnx|gguf",
              "an ONNX or GGUF model, not rows of data",
              "Run the model on your data, " + TO_NPY),
          new Foreign(
              "ARROW1|FEA1|\u00ff{4}.{2}\0\0",
              "arrows?|feather|ipc",
              "an Arrow or Feather file",
              "Save it as Parquet, as with pyarrow.parquet.write_table or the to_parquet of a Hugging Face data set"),
          new Foreign(
              "Obj\1", null, "an Avro file", "Pass --format avro, with Spark's Avro package"),
          new Foreign(
              null,
              "lance",
              "a Lance file",
              "Open its data set with lance.dataset, and save to_table() as Parquet"),
          new Foreign(
              null,
              "tfrecords?(-\\d+-of-\\d+)?",
              "a TFRecord file",
              "Parse it with tf.data.TFRecordDataset, " + TO_NPY),
          new Foreign(
              "SEQ[\4-\6]",
              null,
              "a Hadoop SequenceFile",
              "Read it with Spark's sequenceFile, and write Parquet"),
          new Foreign(
              "SQLite format 3",
              null,
              "an SQLite database",
              "Query it with pandas.read_sql, " + TO_PARQUET),
          new Foreign(
              ".{8}DUCK.{1,4}\0",
              "duckdb", "a DuckDB database", "Export the table with COPY name TO 'name.parquet'"),
          new Foreign(
              "PGCOPY\n|PGDMP\1",
              null,
              "a binary PostgreSQL dump",
              "Restore it, and export the table with COPY ... (FORMAT csv, HEADER)"),
          new Foreign(
              "I[xwHBN][A-Za-z][A-Za-z2].{2}\0\0",
              "faiss", "a faiss index", "Get its vectors with index.reconstruct_n(), " + TO_NPY),
          new Foreign(
              null,
              "[fi]bin|f16bin|[ui]8bin",
              "a raw .fbin, .u8bin or .i8bin matrix",
              "Read it with numpy.fromfile(path, dtype, offset=8).reshape(rows, -1), " + TO_NPY),
          new Foreign(
              "\u00ba\u0016O/",
              null,
              "a binary fastText model",
              "Give its .vec file, or write one with gensim's save_word2vec_format"),
          new Foreign(
              "\\d+ \\d+\n[^ \n]+ .{0,64}[\0-\10\16-\31]",
              null,
              "binary word2vec",
              "Load it with gensim, and call save_word2vec_format(path, binary=False)"),
          new Foreign(
              "RD[XAB][23]\n|X\n\0\0\0[\2\3]",
              "rds|rda|rdata",
              "an R data file",
              "In R, save the table with write.csv, or a sparse matrix with Matrix::writeMM"),
          new Foreign(
              "\\$FL[23]@|<stata_dta>",
              "sas7bdat|xpt|dta|sav",
              "a SAS, SPSS or Stata file",
              "Load it with pandas.read_sas, read_spss or read_stata, " + TO_PARQUET),
          new Foreign(
              "[^ \n\0]+ \0B[FDC][MV]", null, "a Kaldi archive", "Load it with kaldiio, " + TO_NPY),
          new Foreign("%PDF", null, "a PDF document", "Give the data as CSV"));

  /** The patterns are for the start of the text. */
  private static final List<Foreign> TEXT =
      List.of(
          new Foreign(
              "(?i)(\\s|%[^\n\r]*+)*+@relation\\s",
              null,
              "Weka's ARFF",
              "Convert it with Weka's CSVSaver or LibSVMSaver, or load it with scipy.io.arff.loadarff and save it as CSV"),
          new Foreign(
              "\\s*+(!Series_|\\^(SERIES|DATABASE|DATASET))",
              null,
              "a GEO series matrix or SOFT file",
              "Load it with pandas.read_csv(path, sep='\\t', comment='!', index_col=0), and save it, or its .T for a row for each sample, as CSV"),
          new Foreign(
              "#1\\.[23]\\s++\\d++\t\\d",
              null,
              "a GCT file",
              "Load it with pandas.read_csv(path, sep='\\t', skiprows=2), and save it as CSV"),
          new Foreign(
              "(\\s|--[^\n\r]*+|\\\\restrict \\w++|/\\*.*?\\*/;?)*+(SET \\w++ ?=|COPY \\S++ .{0,2000}FROM stdin|INSERT INTO \\S++ (\\(|VALUES)|(CREATE|DROP) TABLE |PRAGMA \\w++=|BEGIN( TRANSACTION)?;)",
              "sql",
              "an SQL dump",
              "Restore it, and export the table as CSV, as with PostgreSQL's COPY ... (FORMAT csv, HEADER)"),
          new Foreign(
              "(?i)\\s*+<(\\?xml |!doctype |html[ >])",
              null,
              "XML or HTML",
              "If a download failed, repeat it. Otherwise load it with pandas.read_xml or read_html, "
                  + TO_PARQUET),
          new Foreign(
              null, "vw", "Vowpal Wabbit's text", "Number its features, and save it as LIBSVM"));

  private ForeignFormats() {}

  /**
   * @param start the first bytes as characters
   */
  static void refuseBinary(DataFile file, String start) {
    // A name alone proves nothing against a file that is plainly text.
    refuse(BINARY, file, start, !start.matches("[^\0-\10]*+"));
  }

  static void refuseText(DataFile file, String start) {
    refuse(TEXT, file, start, true);
  }

  /** Zarr's chunks are bare bytes, so only the folder tells it. */
  static void refuseFolder(Request request, Set<String> names) {
    if (Stream.of(".zarray", ".zgroup", "zarr.json").anyMatch(names::contains)) {
      throw request.refusal("it is a Zarr store. Open it with zarr.open, %s.", TO_NPY);
    }
  }

  private static void refuse(List<Foreign> formats, DataFile file, String start, boolean byName) {
    for (Foreign format : formats) {
      if ((format.start != null
              && Pattern.compile(format.start, Pattern.DOTALL).matcher(start).lookingAt())
          || (byName && format.extensions != null && file.extension().matches(format.extensions))) {
        throw file.refusal("is %s. %s.", format.name, format.advice);
      }
    }
  }
}
