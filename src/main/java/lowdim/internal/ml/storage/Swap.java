package lowdim.internal.ml.storage;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;

/**
 * One path of a {@link Replacement}, as its journal has it.
 *
 * @param scratch a hidden folder beside the target, for the draft and a copy of the journal
 * @param old what was at the target when the renames began
 * @param draft what takes its place, or null if it is only removed
 */
record Swap(String target, String aside, String scratch, Manifest old, Manifest draft) {
  static final ObjectMapper JSON = new ObjectMapper();
  static final String ASIDE = ".old-";
  static final String SCRATCH = ".lowdim-";
  static final String DRAFT = "draft";
  static final String JOURNAL = "journal.json";

  /** What the first swap's journal is called once all the old ones are aside. */
  static final String LATER_JOURNAL = "journal-aside.json";

  Path inScratch(String name) {
    return new Path(scratch, name);
  }

  static void rename(FileSystem system, Path from, Path to) throws IOException {
    // A checksum that another Hadoop program left for the old file would condemn the new one.
    if (system instanceof RawLocalFileSystem) {
      system.delete(new Path(to.getParent() + "/." + to.getName() + ".crc"), false);
    }
    if (!system.rename(from, to)) {
      throw new IOException("renaming " + Storage.shown(from) + " failed");
    }
  }
}
