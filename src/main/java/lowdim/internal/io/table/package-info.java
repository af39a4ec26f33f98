/** Reads tables and files through Spark's sources, and obeys their commit logs. */
package lowdim.internal.io.table;
