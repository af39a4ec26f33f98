/** Paths on any Hadoop file system, and how to replace what is there without loss. */
package lowdim.internal.ml.storage;
