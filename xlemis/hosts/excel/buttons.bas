' The buttons. Each starts a Python of its own, so none depends on the function server.
Option Explicit

Private Sub RunStep(stepName As String)
    RunPython "import $macro as macro; macro." & stepName & "()"
End Sub

Private Sub OpenNew(stepName As String)
    ' xlwings finds Excel through a workbook.
    If ActiveWorkbook Is Nothing Then Workbooks.Add
    RunStep stepName
End Sub

Public Sub XlemisCalculate()
    If ActiveWorkbook Is Nothing Then
        MsgBox "Open an xlemis workbook, or press New workbook.", vbInformation, "xlemis"
    Else
        RunStep "calculate"
    End If
End Sub

Public Sub XlemisRibbon(control As Object)
    If control.ID = "calculate" Then
        XlemisCalculate
    Else
        OpenNew CStr(control.ID)
    End If
End Sub
