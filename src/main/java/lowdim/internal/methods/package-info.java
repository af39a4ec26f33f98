/** The table of methods, whose entries hold all that is known of each. No Spark. */
package lowdim.internal.methods;
