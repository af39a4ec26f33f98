/** Files on any Hadoop file system: listing, compression and safe replacing. */
package lowdim.internal.io.fs;
