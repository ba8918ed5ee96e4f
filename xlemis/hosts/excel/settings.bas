Function GetConfig(configKey As String, Optional default As String = "", Optional source As String = "") As Variant
    ' Replaced by xlemis. xlwings would also take settings from the open workbook and its folder,
    ' which is slow in every cell and would let a workbook name the program to run.
    Dim configured As String
    Select Case configKey
        Case "INTERPRETER_WIN", "INTERPRETER_MAC"
            GetConfig = $interpreter
            If FileExists(GetConfigFilePath()) Then
                If GetConfigFromFile(GetConfigFilePath(), configKey, configured) Then GetConfig = configured
            End If
        Case "ADD_WORKBOOK_TO_PYTHONPATH"
            GetConfig = "false"
        Case Else
            GetConfig = default
    End Select
End Function
