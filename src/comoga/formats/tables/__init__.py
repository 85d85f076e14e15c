"""Problems as tables: CSV files, workbooks, and the attributes of GIS layers."""
